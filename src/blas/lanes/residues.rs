//! When a product on narrow copies, or by narrow residues, is the cheapest.

use crate::bounds::{BYTE_MODULUS_MAX, Encoding, PAIR_MODULUS_MAX, coprime_moduli};
use crate::kernel::cpu::Kernel;
use crate::kernel::narrow::{NarrowProduct, has_own_bytes};
use crate::machine::Machine;

/// What a step of Winograd leaves of the time, with its sums.
const LEVEL_COST: f64 = 0.93;

/// The shortest side that Winograd's step leaves. The faster the tile, the longer the sums and the
/// packing take to repay.
pub(crate) fn shortest_half(machine: Machine, product: NarrowProduct) -> usize {
    machine.tuning().narrow_winograd_side / if product.cost() < 0.2 { 1 } else { 2 }
}

/// A product in narrow cells: modulo the ring's own modulus, or else modulo several small ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NarrowPlan {
    /// Of the largest modulus.
    pub encoding: Encoding,
    /// 0 for the ring's own.
    pub moduli: usize,
    pub winograd_levels: u32,
    cost: f64,
}

impl NarrowPlan {
    /// For a product modulo n, if a term then costs less than `other_cost` multiply-adds in `f64`.
    pub fn cheapest(machine: Machine, n: u64, shape: [usize; 3], other_cost: f64) -> Option<Self> {
        let on_copies = Self::on_copies(machine, n, shape, other_cost);
        Self::by_residues(machine, n, shape, on_copies.map_or(other_cost, |plan| plan.cost))
            .or(on_copies)
    }

    /// The copies only repay Winograd's step, since the lanes have the same tiles.
    fn on_copies(machine: Machine, n: u64, shape: [usize; 3], other_cost: f64) -> Option<Self> {
        let (tuning, side) = (machine.tuning(), shape.into_iter().min()?);
        if side < tuning.narrow_side || tuning.lane.is_some() || has_own_bytes(machine.kernel()) {
            return None;
        }
        let plan = Self::of(machine, NarrowProduct::new(machine.kernel(), n)?, shape, 4.0);
        (plan.cost < other_cost || tuning.prefers_narrow).then_some(plan)
    }

    /// The same, by residues alone. A modulus that fits a byte has its own lane.
    #[inline]
    pub fn by_residues(
        machine: Machine,
        n: u64,
        shape: [usize; 3],
        other_cost: f64,
    ) -> Option<Self> {
        /// No product by residues costs less, and working out its cost takes longer than this test.
        const LEAST_COST: f64 = 0.4;
        let (tuning, side, terms) = (machine.tuning(), shape.into_iter().min()?, shape[1]);
        let is_cheaper = |cost: f64| cost < other_cost || tuning.prefers_residues;
        let entry_cost = if has_own_bytes(machine.kernel()) { 8.0 } else { 12.0 };
        let least = LEAST_COST + 9.0 * entry_cost / shape.into_iter().max()? as f64;
        if side < tuning.compact_side
            || tuning.lane.is_some()
            || n <= BYTE_MODULUS_MAX
            || !is_cheaper(least)
        {
            return None;
        }
        let each = Self::of(machine, planes_of(machine.kernel())?, shape, entry_cost);
        // So does counting the moduli.
        let fewest = f64::from(2 * n.ilog2() + terms.ilog2()) / f64::from(each.encoding.p.ilog2());
        let moduli = is_cheaper(fewest * each.cost)
            .then(|| coprime_moduli(each.encoding.p, n, terms as u64).len())?;
        Some(Self { moduli, cost: moduli as f64 * each.cost, ..each })
            .filter(|plan| is_cheaper(plan.cost))
    }

    /// One narrow product, where converting an entry costs so many multiply-adds.
    fn of(machine: Machine, product: NarrowProduct, shape: [usize; 3], entry_cost: f64) -> Self {
        let side = shape[0].min(shape[1]).min(shape[2]);
        let winograd_levels =
            (side / shortest_half(machine, product).max(1)).checked_ilog2().unwrap_or(0);
        let cost = product.cost() * LEVEL_COST.powi(winograd_levels as i32)
            + shape.iter().map(|&side| entry_cost / side as f64).sum::<f64>();
        Self { encoding: product.encoding(), moduli: 0, winograd_levels, cost }
    }
}

/// The product modulo the largest of the moduli that give this kernel the most bits for its time.
pub(crate) fn planes_of(kernel: Kernel) -> Option<NarrowProduct> {
    let cost_of_a_bit = |it: &NarrowProduct| it.cost() / f64::from(it.encoding().p.ilog2());
    let products = [BYTE_MODULUS_MAX, PAIR_MODULUS_MAX].map(|top| NarrowProduct::new(kernel, top));
    products.into_iter().flatten().min_by(|x, y| cost_of_a_bit(x).total_cmp(&cost_of_a_bit(y)))
}
