//! The four comparisons that follow from a language's order of values.

/// Defines them by a function that gives `Result<Option<Ordering>>`. None holds for unordered values.
///
/// If that function needs the token, name it first: `orderings!(heap => order)`.
macro_rules! orderings {
    ($heap:ident => $order:expr) => { orderings!(@all [$heap] $order); };
    ($order:expr) => { orderings!(@all [] $order); };
    (@all $heap:tt $order:expr) => {
        orderings!(@one $heap $order; less is_lt);
        orderings!(@one $heap $order; less_or_equal is_le);
        orderings!(@one $heap $order; greater is_gt);
        orderings!(@one $heap $order; greater_or_equal is_ge);
    };
    (@one [$($heap:ident)?] $order:expr; $name:ident $holds:ident) => {
        #[inline]
        pub fn $name(
            $($heap: &mut $crate::Heap,)?
            left: $crate::Value,
            right: $crate::Value,
        ) -> $crate::Result<bool> {
            Ok($order($($heap,)? left, right)?.is_some_and(core::cmp::Ordering::$holds))
        }
    };
}
