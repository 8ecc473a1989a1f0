//! What makes two rings the same, and how one is shown.

/// `Eq`, `Hash`, `Display` and `Debug` by the modulus alone: a machine never changes an answer.
macro_rules! known_by_modulus {
    (<$cell:ident> $type:ty, $($rest:tt)+) => { known_by_modulus!(@ [$cell] $type, $($rest)+); };
    (@ [$($cell:ident)?] $type:ty, |$ring:pat_param| $modulus:expr) => {
        impl$(<$cell>)? PartialEq for $type {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                let [ours, theirs] = [self, other].map(|$ring| $modulus);
                ours == theirs
            }
        }

        impl$(<$cell>)? Eq for $type {}

        impl$(<$cell>)? std::hash::Hash for $type {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                let $ring = self;
                std::hash::Hash::hash(&$modulus, state);
            }
        }

        impl$(<$cell>)? std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $ring = self;
                write!(f, "Z/{}Z", $modulus)
            }
        }

        impl$(<$cell>)? std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }
    };
    ($type:ty, $($rest:tt)+) => { known_by_modulus!(@ [] $type, $($rest)+); };
}
pub(crate) use known_by_modulus;
