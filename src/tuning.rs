//! Every size at which one algorithm hands over to another.

use std::sync::LazyLock;

use crate::bounds::Lane;
use crate::kernel::cpu;

/// Thresholds. They change speed and never an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    /// The lane and number of digits to use whenever they are exact, in place of the cheapest.
    pub lane: Option<(Lane, usize)>,
    /// Products of at most this many multiply-adds are not packed.
    pub direct_work: usize,
    /// Nor are products with a dimension this small.
    pub direct_side: usize,
    /// The rows of a large B that an unpacked product reads side by side.
    pub direct_depth: usize,
    /// The bytes in a packed row of A. A tile's rows stay in the first-level cache.
    pub depth_bytes: usize,
    /// The bytes in a packed block of B, which stays in the second-level cache.
    pub right_bytes: usize,
    /// The bytes in a packed block of A, which stays in the last-level cache.
    pub left_bytes: usize,
    /// Winograd's step is taken from this size on in the `f64` lane; faster lanes start later.
    pub winograd_side: usize,
    /// Work on `f64` with a dimension below this is never done on copies in bits, or by residues.
    pub compact_side: usize,
    /// Work in a small field may be done on copies in 8 or 16 bits from this size on,
    pub narrow_side: usize,
    /// and with this it is, whatever that costs.
    pub prefers_narrow: bool,
    /// Whether a product from `compact_side` on goes by residues whatever that costs.
    pub prefers_residues: bool,
    /// The bytes that the residues of a product may take, however small its operands.
    pub residue_bytes: usize,
    /// Winograd's step on narrow cells leaves no side shorter than this, or half of it on a slow tile.
    pub narrow_winograd_side: usize,
    /// With GFNI, Winograd's step on bits leaves no side shorter than this.
    pub bits_winograd_side: usize,
    /// The order of the triangles at the bottom of the triangular recursions.
    pub triangle_rows: usize,
    /// A triangular solve goes by scalars if its order squared times its columns is at most this.
    pub scalar_work: usize,
    /// The columns of the panels at the bottom of PLUQ.
    pub panel_cols: usize,
    /// The longest side of the members of a stack that go several to a vector.
    pub stack_side: usize,
    /// Up to this order the characteristic polynomial goes by scalars, without a division.
    pub berkowitz_order: usize,
    /// Otherwise it follows enough vectors to finish in about this many products,
    pub krylov_steps: usize,
    /// but no more than this many, or a fortieth of n: each adds O(n^2) work that is not in gemm.
    pub krylov_chains: usize,
    /// The fewest dense rows of a Schur complement that sparse elimination forms at once.
    pub sparse_block: usize,
    /// A Schur complement stays sparse only if at most one entry in this many is not zero.
    pub sparse_one_in: usize,
    /// About the nanoseconds for each term of a sparse Schur complement.
    pub sparse_step_cost: usize,
    /// The largest nullspace that is brought to echelon form densely.
    pub sparse_nullity: usize,
    /// Whether the elimination by rows takes part in the race of the sparse methods,
    pub races_by_rows: bool,
    /// and what block Wiedemann's estimated cost is multiplied by there.
    pub wiedemann_cost: f64,
    /// Whether block Wiedemann first takes the pivots that make it cheaper.
    pub prunes: bool,
    /// Between two looks at its checkpoint it takes this many products, or about so many nanoseconds.
    pub segment_steps: usize,
    pub segment_cost: f64,
    /// Recurrences are found term by term for sequences up to this length.
    pub recurrence_terms: usize,
    /// Polynomials of up to so many terms are multiplied as at school.
    pub karatsuba_terms: usize,
    /// What the estimated cost of their product by transforms is multiplied by.
    pub transform_cost: f64,
    /// A matrix over Q of more places than this is taken as sparse, if few of them hold an entry.
    pub sparse_places: u64,
    /// Over Z, elimination is fraction-free up to this many rows or columns.
    pub bareiss_order: usize,
    /// From this order on, a determinant over Z starts with a solve.
    pub divisor_order: usize,
    /// Up to this order, a Hermite form comes from the adjugate if that fits 128 bits.
    pub adjugate_order: usize,
    /// A lattice is reduced in gemm modulo numbers of up to so many bits, at most 64.
    pub howell_bits: u64,
    /// The random sums of its other rows that a tall lattice first tries.
    pub spare_sums: usize,
    /// The most right-hand sides that are lifted together.
    pub lifted_sides: usize,
    /// What a product of big integers costs beyond its words, in products of two words.
    pub big_product_cost: usize,
    /// Over Z, take the primes from 3 up, so that tests meet unlucky ones.
    pub tiny_primes: bool,
    /// The fewest columns of a right-hand side that are worth a thread of their own.
    pub thread_cols: usize,
    /// The fewest multiply-adds that are worth waking a thread for.
    pub thread_work: usize,
}

impl Tuning {
    /// [`Self::MEASURED`], with blocks as large as this CPU's caches allow. The cores with large
    /// caches also multiply faster against their memory, so Winograd's step pays later on them.
    pub(crate) fn of_this_cpu() -> &'static Self {
        static CHOSEN: LazyLock<Tuning> = LazyLock::new(|| match cpu::second_level_bytes() {
            Some(bytes) if bytes >= 1 << 20 => Tuning {
                depth_bytes: 4096,
                right_bytes: (bytes / 2).min(1 << 20),
                left_bytes: 9 << 20,
                winograd_side: 1800,
                ..Tuning::MEASURED
            },
            _ => Tuning::MEASURED,
        });
        &CHOSEN
    }

    /// The thresholds for a second-level cache of 512 KiB.
    pub(crate) const MEASURED: Self = Self {
        lane: None,
        direct_work: 40 * 40 * 40,
        direct_side: 4,
        direct_depth: 8,
        depth_bytes: 2048,
        right_bytes: 256 << 10,
        left_bytes: 6 << 20,
        winograd_side: 900,
        compact_side: 48,
        narrow_side: 480,
        prefers_narrow: false,
        prefers_residues: false,
        residue_bytes: 16 << 20,
        narrow_winograd_side: 448,
        bits_winograd_side: 3800,
        triangle_rows: 64,
        scalar_work: 64,
        panel_cols: 32,
        stack_side: 12,
        berkowitz_order: 6,
        krylov_steps: 16,
        krylov_chains: 24,
        sparse_block: 64,
        sparse_one_in: 20,
        sparse_step_cost: 12,
        sparse_nullity: 256,
        races_by_rows: true,
        wiedemann_cost: 1.0,
        prunes: true,
        segment_steps: 64,
        segment_cost: 1e9,
        recurrence_terms: 32,
        karatsuba_terms: 8,
        transform_cost: 1.0,
        sparse_places: 1 << 16,
        bareiss_order: 6,
        divisor_order: 48,
        adjugate_order: 24,
        howell_bits: 64,
        spare_sums: 10,
        lifted_sides: 64,
        big_product_cost: 25,
        tiny_primes: false,
        thread_cols: 128,
        thread_work: 1 << 21,
    };

    /// Thresholds so low that matrices of a few rows reach every branch.
    pub(crate) const SHRUNK: Self = Self {
        lane: None,
        direct_work: 0,
        direct_side: 0,
        direct_depth: 2,
        depth_bytes: 1,
        right_bytes: 1,
        left_bytes: 1,
        winograd_side: usize::MAX,
        compact_side: usize::MAX,
        narrow_side: usize::MAX,
        prefers_narrow: false,
        prefers_residues: false,
        residue_bytes: 1,
        narrow_winograd_side: usize::MAX,
        bits_winograd_side: usize::MAX,
        triangle_rows: 1,
        scalar_work: 0,
        panel_cols: 1,
        stack_side: 2,
        berkowitz_order: 0,
        krylov_steps: 1,
        krylov_chains: 2,
        sparse_block: 1,
        sparse_one_in: 1,
        sparse_step_cost: 0,
        sparse_nullity: 1,
        races_by_rows: false,
        wiedemann_cost: 1.0,
        prunes: false,
        segment_steps: 3,
        segment_cost: 0.0,
        recurrence_terms: 2,
        karatsuba_terms: 1,
        transform_cost: 1.0,
        sparse_places: u64::MAX,
        bareiss_order: 0,
        divisor_order: 2,
        adjugate_order: 0,
        howell_bits: 5,
        spare_sums: 1,
        lifted_sides: 2,
        big_product_cost: 1 << 30,
        tiny_primes: false,
        thread_cols: 1,
        thread_work: 1 << 21,
    };
}
