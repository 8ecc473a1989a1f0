//! The choices that a product makes before it computes anything.

use std::fmt;

use super::residues::NarrowPlan;
use crate::bounds::{self, Encoding, F64_BITS, Lane};
use crate::field::Field;
use crate::kernel::Tiling;
use crate::kernel::delayed::Delay;

/// How [`gemm`](crate::blas::gemm) multiplies an m x k matrix by a k x n one: a pure function of the
/// prime, the shape and the kernel. `Display` says it in words.
///
/// The choices may differ in a later release; the answers will not.
///
/// ```
/// use modblas::{Field, blas::Plan};
///
/// let plan = Plan::new(Field::new(65521)?, 1000, 1000, 1000);
/// assert!(plan.delay() > 1);
/// println!("{plan}");
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    field: Field,
    /// `None` for a product that is not packed.
    pub(super) tiling: Option<Tiling>,
    winograd_levels: u32,
    /// For a product in narrow cells. `tiling` then serves only if that cannot be had.
    narrow: Option<NarrowPlan>,
}

impl Plan {
    /// The plan for an `m` x `k` by `k` x `n` product over `field`, on its kernel.
    #[inline]
    pub fn new(field: Field, m: usize, k: usize, n: usize) -> Self {
        let plan = Self::in_lanes(field, m, k, n);
        let Some(tiling) = plan.tiling else { return plan };
        let cost = tiling.cost() * 0.875_f64.powi(plan.winograd_levels as i32);
        let narrow = NarrowPlan::cheapest(field.machine(), field.modulus(), [m, k, n], cost);
        Self {
            narrow,
            winograd_levels: narrow.map_or(plan.winograd_levels, |it| it.winograd_levels),
            ..plan
        }
    }

    /// The best plan that packs `f64` straight into a lane.
    #[inline]
    pub(super) fn in_lanes(field: Field, m: usize, k: usize, n: usize) -> Self {
        let tuning = field.tuning();
        let side = m.min(k).min(n);
        // Without packing, a product that would round costs several operations.
        let weight = if field.k_max() == 0 { 8 } else { 1 };
        let work = m.saturating_mul(k).saturating_mul(n).saturating_mul(weight);
        if side <= tuning.direct_side || work <= tuning.direct_work {
            return Self { field, tiling: None, winograd_levels: 0, narrow: None };
        }
        let plan = Self::packed(field, side);
        // Packing pays later for a lane that is not much faster than `f64`.
        let is_slow = plan.tiling.is_some_and(|tiling| tiling.cost() > 0.5);
        if is_slow && k <= field.k_max() && work / 5 < tuning.direct_work {
            return Self { field, tiling: None, winograd_levels: 0, narrow: None };
        }
        plan
    }

    fn packed(field: Field, side: usize) -> Self {
        let tiling = tiling_of(field);
        // A step saves an eighth of the lane's time and pays with passes over memory.
        let cut_off = (field.tuning().winograd_side as f64 / tiling.cost()).max(2.0);
        let sums_are_exact =
            side as f64 >= cut_off && bounds::summands_max(field.modulus(), F64_BITS) >= 2;
        let steps = |level: &u32| sums_are_exact && (side >> level) as f64 >= cut_off;
        let winograd_levels = (0..usize::BITS).take_while(steps).count() as u32;
        Self { field, tiling: Some(tiling), winograd_levels, narrow: None }
    }

    /// The time of a packed multiply-add over `field`, against one in `f64`.
    pub(crate) fn cost_of_a_term(field: Field) -> f64 {
        tiling_of(field).cost()
    }

    pub(crate) fn encoding(&self) -> Option<Encoding> {
        self.narrow.map(|narrow| narrow.encoding).or(self.tiling.map(|tiling| tiling.encoding))
    }

    /// The number type of the products.
    pub fn lane(&self) -> Lane {
        self.encoding().map_or(Lane::F64, Encoding::lane)
    }

    /// The digits or residues that an entry of B is cut into. Each costs one multiply-add of the lane.
    pub fn digits(&self) -> usize {
        self.encoding().map_or(1, |encoding| encoding.digits) * self.moduli().max(1)
    }

    pub(crate) fn narrow(&self) -> Option<NarrowPlan> {
        self.narrow
    }

    /// The narrow moduli that the product goes by, or 0 if it does not.
    fn moduli(&self) -> usize {
        self.narrow.map_or(0, |narrow| narrow.moduli)
    }

    /// The most terms of the inner dimension that are summed before the sums are reduced or
    /// moved to a wider type.
    pub fn delay(&self) -> usize {
        match (self.encoding(), Delay::of(self.field)) {
            (Some(encoding), _) if self.narrow.is_some() => bounds::narrow_terms_max(encoding),
            (Some(encoding), _) => encoding.delay_in_terms(),
            (None, Delay::Exact(terms) | Delay::Loose(terms)) => terms,
        }
    }

    /// How many times Strassen-Winograd halves the product.
    pub fn winograd_levels(&self) -> u32 {
        self.winograd_levels
    }
}

fn tiling_of(field: Field) -> Tiling {
    let (kernel, p) = (field.kernel(), field.modulus());
    let forced = field.tuning().lane.and_then(|lane| Tiling::new(kernel, p, lane));
    forced.unwrap_or_else(|| Tiling::cheapest(kernel, p))
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kernel, delay) = (self.field.kernel(), self.delay());
        let terms = if delay == 1 { "term" } else { "terms" };
        let Some(encoding) = self.encoding() else {
            let each =
                if self.field.k_max() == 0 { "Each product is reduced, and sums" } else { "Sums" };
            return write!(
                f,
                "The {kernel} kernel multiplies the stored f64 entries directly.\n\
                 {each} are reduced at least every {delay} {terms}."
            );
        };
        let (numbers, relief) = match encoding.lane() {
            Lane::I8 => ("8-bit integers", "moved to f64"),
            Lane::I16 => ("16-bit integers", "moved to f64"),
            Lane::I16I8 => {
                ("16-bit integers modulo 2^32, and their top bytes for the rest", "moved to f64")
            }
            Lane::F64 => ("f64, centred on zero", "reduced"),
            Lane::U52 => ("integers with 52-bit products", "reduced"),
            Lane::Wide => ("52-bit numbers with 104-bit products", "reduced"),
        };
        writeln!(f, "The {kernel} kernel multiplies entries as {numbers}.")?;
        let relief = if self.narrow.is_some() { "reduced" } else { relief };
        if let moduli @ 1.. = self.moduli() {
            writeln!(
                f,
                "They are residues modulo {moduli} coprime numbers, which determine each sum."
            )?;
        }
        if encoding.digits > 1 {
            let bits = encoding.shift();
            writeln!(f, "Each entry of the right factor is cut into two digits of {bits} bits.")?;
        }
        writeln!(
            f,
            "Sums are {relief} at least every {delay} {terms}, so nothing rounds or overflows."
        )?;
        match self.winograd_levels {
            0 => write!(f, "Strassen-Winograd is not used at this size."),
            1 => write!(f, "Strassen-Winograd halves the product once."),
            levels => write!(f, "Strassen-Winograd halves the product {levels} times."),
        }
    }
}
