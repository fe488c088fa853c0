//! The four comparisons that follow from a language's order of values.

/// Defines them by a function that gives `Result<Option<Ordering>>`. None holds for unordered values.
macro_rules! orderings {
    ($order:expr) => {
        orderings!($order; less is_lt, less_or_equal is_le, greater is_gt, greater_or_equal is_ge);
    };
    ($order:expr; $($name:ident $holds:ident),*) => {$(
        #[inline]
        pub fn $name(left: $crate::Value, right: $crate::Value) -> $crate::Result<bool> {
            Ok($order(left, right)?.is_some_and(core::cmp::Ordering::$holds))
        }
    )*};
}
