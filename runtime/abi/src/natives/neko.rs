//! The runtime functions of Neko, and the few facts that its compiler and runtime both need.

use crate::fields::Key;
use crate::kinds::*;

/// A hash table: what `$hnew` makes.
pub const TABLE_KIND: Kind = Kind::record(0);
pub const TABLE: Kinds = TABLE_KIND.only();
pub const TABLE_ENTRY_KIND: Kind = Kind::record(1);
/// What `buffer_new` makes.
pub const BUFFER_KIND: Kind = Kind::record(2);
/// Every value whose `$typeof` is `$tabstract`: a Rust value or any record.
pub const ABSTRACT: Kinds = FOREIGN.with(Kinds(u32::MAX << Kind::FIRST_RECORD));

/// The types by their `$typeof`, each with the name of its constant.
pub const TYPES: [(&str, Kinds); 9] = [
    ("tnull", NULL),
    ("tint", INT),
    ("tfloat", FLOAT),
    ("tbool", BOOL),
    ("tstring", STRING),
    ("tobject", OBJECT),
    ("tarray", ARRAY),
    ("tfunction", FUNCTION),
    ("tabstract", ABSTRACT),
];

/// The tag of a result of `$closure` that is compiled with a fixed arity. The program sees a
/// variadic function, which gives null for any other number of arguments.
pub const BOUND_TAG: u16 = 1;

/// What `$nargs` gives for a variadic function.
pub const VARIADIC: i32 = -1;

/// The low 31 bits of an int, with their sign. Sizes, positions and field ids must fit in them.
pub const fn narrow(number: i32) -> i32 {
    number << 1 >> 1
}

/// The id of a field name, which ends at its first zero byte.
pub const fn field_id(name: &[u8]) -> Key {
    const MULTIPLIER: i32 = 223;
    let (mut id, mut at) = (0_i32, 0);
    while at < name.len() && name[at] != 0 {
        id = id.wrapping_mul(MULTIPLIER).wrapping_add(name[at] as i32);
        at += 1;
    }
    narrow(id)
}

#[macro_export]
macro_rules! neko_natives {
    ($consumer:path) => {
        $crate::neko_libraries! { $crate::neko_natives_and_installers, { $consumer; neko:
            // Operators.
            calls fn add(left, right) -> VALUE;
            calls fn subtract(left, right) -> VALUE;
            calls fn multiply(left, right) -> VALUE;
            calls fn divide(left, right) -> VALUE;
            calls fn remainder(left, right) -> VALUE;
            throws fn shift_left(left, right) -> INT;
            throws fn shift_right(left, right) -> INT;
            throws fn shift_right_unsigned(left, right) -> INT;
            throws fn bit_or(left, right) -> INT;
            throws fn bit_and(left, right) -> INT;
            throws fn bit_xor(left, right) -> INT;
            calls fn equal(left, right) -> BOOL;
            calls fn not_equal(left, right) -> BOOL;
            calls fn less(left, right) -> BOOL;
            calls fn less_or_equal(left, right) -> BOOL;
            calls fn greater(left, right) -> BOOL;
            calls fn greater_or_equal(left, right) -> BOOL;
            calls fn index(container, index) -> VALUE;
            calls fn set_index(container, index, value) -> NULL;
            /// Throws a copy of the name of a function.
            throws fn refuse(name) -> NEVER;

            // Functions.
            /// `$nargs`, of what is known to be a function.
            reads fn arity(function) -> INT;
            calls fn call(function, this, arguments) -> VALUE;
            calls fn apply(this; operands) -> VALUE;
            calls fn apply_array(this, operands) -> VALUE;
            throws fn closure(; operands) -> FUNCTION;
            throws fn closure_array(operands) -> FUNCTION;

            // Arrays.
            throws fn amake(size) -> ARRAY;
            throws fn acopy(array) -> ARRAY;
            throws fn asub(array, start, length) -> ARRAY;
            edits fn ablit(target, target_start, source, source_start, length) -> NULL;
            throws fn aconcat(arrays) -> ARRAY;

            // Strings.
            calls fn string(value) -> STRING;
            /// `$string`, of neither an object nor an array.
            throws fn plain_string(value) -> STRING;
            /// `$string`, of an object whose `__string` gave no string.
            calls fn fields_string(object) -> STRING;
            /// `+`, of two values that are neither objects nor arrays, one of them a string.
            throws fn concatenate(left, right) -> STRING;
            /// `$compare`, of two strings.
            reads fn compare_strings(left, right) -> INT;
            throws fn smake(size) -> STRING;
            throws fn scopy(string) -> STRING;
            throws fn ssub(string, start, length) -> STRING;
            throws fn sget(string, index) -> INT | NULL;
            edits fn sset(string, index, byte) -> INT | NULL;
            edits fn sblit(target, target_start, source, source_start, length) -> NULL;
            throws fn sfind(string, start, pattern) -> INT | NULL;

            // Numbers as bytes.
            throws fn sget16(string, index, big_endian) -> INT | NULL;
            throws fn sget32(string, index, big_endian) -> INT | NULL;
            throws fn sgetf(string, index, big_endian) -> FLOAT | NULL;
            throws fn sgetd(string, index, big_endian) -> FLOAT | NULL;
            edits fn sset16(string, index, number, big_endian) -> NULL;
            edits fn sset32(string, index, number, big_endian) -> NULL;
            edits fn ssetf(string, index, number, big_endian) -> NULL;
            edits fn ssetd(string, index, number, big_endian) -> NULL;
            throws fn itof(bits, big_endian) -> FLOAT;
            throws fn ftoi(number, big_endian) -> INT;
            throws fn itod(low, high, big_endian) -> FLOAT;
            edits fn dtoi(number, halves, big_endian) -> NULL;

            // Numbers.
            reads fn int(value) -> INT | NULL;
            /// `$int`, of a float.
            reads fn wrap_float(number) -> INT;
            reads fn float(value) -> FLOAT | NULL;
            reads fn iadd(left, right) -> INT;
            reads fn isub(left, right) -> INT;
            reads fn imult(left, right) -> INT;
            throws fn idiv(left, right) -> INT;

            // Objects.
            throws fn new(model) -> OBJECT;
            throws fn objget(object, id) -> VALUE;
            writes fn objset(object, id, value) -> VALUE;
            calls fn objcall(object, id, arguments) -> VALUE;
            /// What `$objcall` calls on an object.
            throws fn objcall_method(object, id) -> VALUE;
            throws fn objfield(object, id) -> BOOL;
            writes fn objremove(object, id) -> BOOL;
            throws fn objfields(object) -> ARRAY;
            throws fn objgetproto(object) -> OBJECT | NULL;
            throws fn hash(name) -> INT;
            throws fn fasthash(name) -> INT;
            throws fn field(id) -> STRING | NULL;
            throws fn setresolver(function) -> NULL;
            /// What the resolver makes of a field that reads as null.
            calls fn resolve(this, object, id) -> VALUE;

            // Hash tables.
            throws fn hnew(size) -> TABLE;
            calls fn hget(this, table, key, comparator) -> VALUE;
            calls fn hmem(this, table, key, comparator) -> BOOL;
            calls fn hset(this, table, key, value, comparator) -> BOOL;
            calls fn hremove(this, table, key, comparator) -> BOOL;
            calls fn hiter(this, table, function) -> NULL;
            throws fn hadd(table, key, value) -> NULL;
            throws fn hresize(table, size) -> NULL;
            throws fn hcount(table) -> INT;
            throws fn hsize(table) -> INT;
            throws fn hkey(value) -> INT;
            /// `$hget` without a comparator, of a table and an int or a string. So are the next two.
            reads fn plain_hget(table, key) -> VALUE;
            reads fn plain_hmem(table, key) -> BOOL;
            throws fn plain_hset(table, key, value) -> BOOL;

            // Any value.
            calls fn print(; values) -> NULL;
            calls fn print_array(values) -> NULL;
            reads fn type_of(value) -> INT;
            calls fn compare(left, right) -> INT | NULL;
            reads fn pcompare(left, right) -> INT;
            throws fn getkind(value) -> ABSTRACT;
            throws fn iskind(value, kind) -> BOOL;
            throws fn callstack() -> ARRAY;
            throws fn excstack() -> ARRAY;

            // Modules and libraries.
            /// Takes two arrays of names that alternate with functions: the modules, with null
            /// for the main one, and the primitives that have compiled bodies.
            throws fn new_loader(modules, primitives) -> OBJECT;
            /// Takes the loader, or null if the program has none.
            writes fn main_exports(loader) -> OBJECT;
            calls fn buffer_add(buffer, value) -> BOOL;
            /// For a value that is neither an object nor an array.
            throws fn plain_buffer_add(buffer, value) -> BOOL;
            throws fn buffer_add_char(buffer, byte) -> BOOL;
        }}
    };
}

/// Hands a consumer the lines of [`neko_natives`], and then one for each installer.
#[doc(hidden)]
#[macro_export]
macro_rules! neko_natives_and_installers {
    (
        { $consumer:path; $($lines:tt)* }
        $($installer:ident $library:literal $families:tt $words:tt;)*
    ) => {
        $consumer! { $($lines)* $(throws fn $installer() -> NULL;)* }
    };
}

/// Hands a consumer the parts of the libraries, each of which a program installs or leaves out.
///
/// A line gives the native that installs a part, its library, the runtime's families of primitives
/// that it holds, and its [`LibraryPart::words`]. The largest families of `std` are apart.
#[macro_export]
macro_rules! neko_libraries {
    ($consumer:path $(, $first:tt)?) => {
        $consumer! { $($first)?
            install_std "std" [
                buffer, date, file, math, numbers, paths, random, reflection, sort, strings, system
            ] [];
            install_sockets "std" [socket, readiness] ["socket", "host"];
            install_processes "std" [process] ["process", "command"];
            install_threads "std" [thread] ["thread", "tls", "deque", "lock", "mutex"];
            install_digests "std" [digest] ["md5", "sha1"];
            install_serialisation "std" [serialize, unserialize] ["serialize"];
            install_unicode "std" [unicode] ["utf8", "unicode"];
            install_xml "std" [xml] ["xml"];
            install_regexp "regexp" [regexp] [];
            install_zlib "zlib" [zlib] [];
        }
    };
}

pub struct LibraryPart {
    pub install: &'static super::Native,
    pub library: &'static str,
    /// Only a program with one of these in a string can name a primitive of the part. If there are
    /// none, the part goes with its library.
    pub words: &'static [&'static str],
}

macro_rules! declare_library_parts {
    ($($installer:ident $library:literal $families:tt $words:tt;)*) => {
        pub static LIBRARY_PARTS: &[LibraryPart] =
            &[$(LibraryPart { install: &$installer, library: $library, words: &$words }),*];
    };
}

neko_natives!(crate::declare_natives);
neko_libraries!(declare_library_parts);
