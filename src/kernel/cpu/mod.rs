//! Which kernels this CPU can run, and which one is in use.

mod cache;
mod float_mode;

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

pub(crate) use cache::second_level_bytes;
pub(crate) use float_mode::StandardMode;
pub use float_mode::in_standard_mode;

use crate::error::{Error, Result, fail};

/// A set of instruction sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::kernel) struct Features(u16);

impl Features {
    pub const NONE: Self = Self(0);
    /// With fused multiply-adds.
    pub const AVX2: Self = Self(1);
    /// F, DQ, BW and VL.
    pub const AVX512: Self = Self(1 << 1);
    pub const VNNI: Self = Self(1 << 2);
    pub const IFMA: Self = Self(1 << 3);
    pub const GFNI: Self = Self(1 << 4);
    /// VNNI at 256 bits: AVX-VNNI, or that of AVX-512 with VL.
    pub const VNNI256: Self = Self(1 << 5);
    pub const NEON: Self = Self(1 << 6);
    pub const DOTPROD: Self = Self(1 << 7);
    pub const I8MM: Self = Self(1 << 8);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    fn include(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    fn detected() -> Self {
        #[cfg(target_arch = "x86_64")]
        let found = {
            use std::arch::is_x86_feature_detected as has;
            let avx512 =
                has!("avx512f") && has!("avx512dq") && has!("avx512bw") && has!("avx512vl");
            [
                (Self::AVX2, has!("avx2") && has!("fma")),
                (Self::AVX512, avx512),
                (Self::VNNI, has!("avx512vnni")),
                (Self::IFMA, has!("avx512ifma")),
                (Self::GFNI, has!("gfni")),
                (Self::VNNI256, has!("avxvnni") || avx512 && has!("avx512vnni")),
            ]
        };
        #[cfg(target_arch = "aarch64")]
        let found = {
            use std::arch::is_aarch64_feature_detected as has;
            [
                (Self::NEON, cfg!(target_endian = "little")),
                (Self::DOTPROD, has!("dotprod")),
                (Self::I8MM, has!("i8mm")),
            ]
        };
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        let found = [(Self::NONE, true)];
        found
            .into_iter()
            .filter(|&(_, is_there)| is_there)
            .fold(Self::NONE, |all, (it, _)| all.and(it))
    }
}

const AVX512: Features = Features::AVX2.and(Features::AVX512);

/// Every kernel, slowest first: its name, what it may use, and the edition that brought it.
const KERNELS: &[(&str, Features, u8)] = &[
    ("portable", Features::NONE, 1),
    ("avx2", Features::AVX2, 1),
    ("avx2-gfni", Features::AVX2.and(Features::GFNI), 2),
    ("avx2-vnni", Features::AVX2.and(Features::VNNI256), 3),
    ("avx2-vnni-gfni", Features::AVX2.and(Features::VNNI256).and(Features::GFNI), 3),
    ("avx512", AVX512, 1),
    ("avx512-vnni", AVX512.and(Features::VNNI), 1),
    ("avx512-ifma", AVX512.and(Features::VNNI).and(Features::IFMA), 1),
    ("avx512-gfni", AVX512.and(Features::VNNI).and(Features::IFMA).and(Features::GFNI), 2),
    ("neon", Features::NEON, 3),
    ("neon-dot", Features::NEON.and(Features::DOTPROD), 3),
    ("neon-i8mm", Features::NEON.and(Features::DOTPROD).and(Features::I8MM), 3),
];

/// A set of inner loops that this CPU can run. Holding a value proves that it can.
///
/// Every kernel gives the same answers. A [`Field`](crate::Field) uses the fastest one, unless
/// the environment variable `MODBLAS_KERNEL` or [`Field::with_kernel`](crate::Field::with_kernel)
/// names another.
///
/// ```
/// use modblas::Kernel;
///
/// let portable: Kernel = "portable".parse()?;
/// assert!(Kernel::available().any(|kernel| kernel == portable));
/// # Ok::<(), modblas::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kernel {
    features: Features,
    /// In [`KERNELS`].
    index: u8,
}

impl Kernel {
    /// The kernels that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let detected = Features::detected();
        let all = (0..).zip(KERNELS).map(|(index, &(_, features, _))| Self { features, index });
        all.filter(move |kernel| detected.include(kernel.features))
    }

    /// The kernel of new fields: the one that `MODBLAS_KERNEL` names, or else the fastest.
    ///
    /// The variable is read once. It is an error if it names a kernel that this CPU lacks.
    pub fn selected() -> Result<Self> {
        static SELECTED: OnceLock<Result<Kernel>> = OnceLock::new();
        let select = || match std::env::var_os("MODBLAS_KERNEL") {
            Some(name) if !name.is_empty() => match name.to_string_lossy().parse() {
                Ok(kernel) => Ok(kernel),
                Err(error) => fail!(Kernel, "MODBLAS_KERNEL: {error}"),
            },
            _ => Ok(Self::available().last().expect("every CPU has the portable kernel")),
        };
        SELECTED.get_or_init(select).clone()
    }

    /// The name that `MODBLAS_KERNEL` and [`str::parse`] take.
    pub fn name(self) -> &'static str {
        KERNELS[usize::from(self.index)].0
    }

    /// Kernels that were released together share an edition, and later ones have a higher one.
    pub(crate) fn edition(self) -> u8 {
        KERNELS[usize::from(self.index)].2
    }

    #[inline]
    pub(in crate::kernel) fn has(self, features: Features) -> bool {
        self.features.include(features)
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        if let Some(kernel) = Self::available().find(|kernel| kernel.name() == name) {
            return Ok(kernel);
        }
        let usable = Self::available().map(Self::name).collect::<Vec<_>>().join(", ");
        if KERNELS.iter().any(|kernel| kernel.0 == name) {
            fail!(Kernel, "this CPU cannot run the kernel \"{name}\"; it has {usable}");
        }
        fail!(Kernel, "there is no kernel \"{name}\"; this CPU has {usable}")
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
