//! The public API of release 0.1.0, item by item. If this stops compiling, so does a user's program.
//!
//! Nothing here may change. A later release adds its new items.

#![allow(clippy::type_complexity, reason = "the signatures are spelt out")]

use std::fmt::Debug;

/// Each type has these traits, besides those that every public type has.
macro_rules! traits {
    ($($($type:ty),+ => ($($bounds:tt)*);)+) => {$(
        const _: () = {
            fn has<T: $crate::Common + $($bounds)*>() {}
            $(let _ = has::<$type>;)+
        };
    )+};
}

/// Each struct, or each variant of the enum, has these public fields of these types.
macro_rules! fields {
    (enum $type:ty: $($variant:ident { $($field:tt: $field_type:ty),* })+) => {
        const _: fn(&$type) = |value| {
            type Enum = $type;
            $(
                let _ = matches!(value, Enum::$variant { .. });
                $(if let Enum::$variant { $field: field, .. } = value {
                    let _: *const $field_type = field;
                })*
            )+
        };
    };
    ($($type:ty { $($field:ident: $field_type:ty),+ })+) => {$(
        const _: fn(&mut $type) = |value| {
            $(let _: *mut $field_type = &raw mut value.$field;)+
        };
    )+};
}

/// Each function or constant has this type.
macro_rules! items {
    ($($($item:expr),+ => $type:ty;)+) => {$($(
        const _: $type = $item;
    )+)+};
}

mod facade;
mod files;
mod model;
mod solvers;

trait Common: Debug + Send + Sync + Unpin + 'static {}

impl<T: Debug + Send + Sync + Unpin + 'static> Common for T {}
