//! The values, errors and runtime functions of mlmcr.
//!
//! | Type | Representation |
//! |---|---|
//! | INT | an int, beyond 64 bits [`DOUBLE_INT`], and beyond 128 a foreign big integer |
//! | STR | a string if it is all ASCII, and otherwise [`WIDE_TEXT`]; or [`GROWN_TEXT`] |
//! | SEQ, PACK, PSEQ | a list, an array, [`PSEQ`] |
//! | MAP | a foreign ordered map |
//! | LOOP | [`SMALL_LOOP`] or [`LARGE_LOOP`] |
//! | FUNC, SUBR, PROC | [`PROCEDURE`] |
//!
//! A namespace is an object from the keys of names to values. TAKE and SYNC only mark it as
//! [`key::SHARED`], and whoever writes to it next makes the copy. A *table* is an object from the
//! keys of names to namespaces; the prototypes of a scope's table lead to the top-level one.

use crate::kinds::*;

/// Code points of four bytes each, big-endian so that bytes compare as the text does.
pub const WIDE_TEXT: Kind = Kind::blob(0);
/// The bytes of an `i128`, which is what hashes and random numbers overflow into.
pub const DOUBLE_INT: Kind = Kind::blob(1);
/// A long text as the first bytes of a buffer that has room to append to: the buffer, a string or a
/// [`WIDE_TEXT`], and the number of bytes.
pub const GROWN_TEXT: Kind = Kind::record(8);
/// A list.
pub const PSEQ: Kind = Kind::record(0);
/// Start, stop and step, none further from zero than [`SMALL_LOOP_LIMIT`].
pub const SMALL_LOOP: Kind = Kind::record(1);
/// Start, stop and step.
pub const LARGE_LOOP: Kind = Kind::record(2);
/// See [`procedure`].
pub const PROCEDURE: Kind = Kind::record(3);
/// The key of a name.
pub const LOOKBACK: Kind = Kind::record(4);
/// Thrown: a kind and a message.
pub const ERROR: Kind = Kind::record(5);
/// Thrown by HAND: the depth of the last activation to end, and its result.
pub const HANDED: Kind = Kind::record(6);
/// The key of the name of the namespace that a header is running in.
pub const HEADER: Kind = Kind::record(7);

pub const SMALL_LOOP_LIMIT: i64 = 1 << 46;

/// The slots of a [`PROCEDURE`].
pub mod procedure {
    /// The number of its definition.
    pub const DEFINITION: u32 = 0;
    /// Its type: `FUNC`, `SUBR` or `PROC`.
    pub const TYPE: u32 = 1;
    /// The number of its parameters, or with a catch-all the complement of the number of others.
    pub const ARITY: u32 = 2;
    /// A list of the numbers of the lines that SNAG and COOK have added, or null.
    pub const ADDED: u32 = 3;
}

/// The keys that both sides know, and how the names of other things than variables are spelled.
pub mod key {
    use crate::fields::Key;

    pub const SHARED: Key = 0;
    pub const PREFIX: Key = 1;
    /// Set in clones of `_DEFAULT`, which have all the built-in opcodes.
    pub const HAS_BUILT_INS: Key = 2;
    pub const KILL_LIST: Key = 3;
    /// Set in the tables of functions.
    pub const IN_FUNCTION: Key = 4;
    pub const DEFAULT: Key = 5;
    pub const EXT: Key = 6;
    pub const THIS: Key = 7;

    /// By key. A program's own names are in upper case, so none can clash with the hidden ones.
    pub const NAMES: [&str; 8] =
        ["shared", "prefix", "built-ins", "kill list", "in function", "_DEFAULT", "EXT", "THIS"];

    pub const OPCODE: &str = "opcode ";
    pub const REGISTER: &str = "register ";
}

/// The kinds of the built-in errors.
pub mod error {
    pub const ARGUMENT: &str = "Argument error";
    pub const ARGUMENT_COUNT: &str = "Argument count error";
    pub const CONTEXT: &str = "Context error";
    pub const CONTROL_FLOW: &str = "Control flow error";
    pub const DEFINITION: &str = "Definition error";
    pub const FORMAT: &str = "Format error";
    pub const HEADER: &str = "Inexistent header file";
    pub const INDEX: &str = "Index error";
    pub const KEY: &str = "Key error";
    pub const KILL_LIST_FULL: &str = "Kill list full error";
    pub const LAMBDA: &str = "Lambda error";
    pub const MEMORY: &str = "Memory error";
    pub const MISMATCH: &str = "Mismatch error";
    pub const NAME: &str = "Name error";
    pub const NAMESPACE: &str = "Namespace error";
    pub const NUMBER: &str = "Number error";
    pub const OPCODE: &str = "Opcode error";
    pub const OPERATION_TYPE: &str = "Operation type error";
    pub const RECURSION: &str = "Recursion error";
    pub const REGISTER: &str = "Invalid register error";
    pub const REGISTER_NAME: &str = "Invalid register name error";
    pub const STACK: &str = "Stack error";
    pub const TICKET: &str = "Ticket error";
    pub const TYPE: &str = "Type error";
}

/// The opcodes that BIND and WRAP may not name.
pub const RESERVED_OPCODES: [&str; 29] = [
    "FUNC", "END", "CALL", "JUMP", "GIVE", "HAND", "TAKE", "SYNC", "SUBR", "RTS", "DO", "SNAG",
    "COOK", "IF", "ELIF", "ELSE", "FOR", "FORI", "ALA", "DALA", "SKIP", "NEXT", "TRY", "WHEN",
    "ACE", "THEN", "STOP", "USE", "NAME",
];

/// Whether a namespace with this prefix can have a variable of this name.
pub fn is_variable_name(name: &[u8], prefix: &[u8]) -> bool {
    let digits = name.strip_prefix(prefix).unwrap_or_default();
    !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit)
}

/// Whether SIGN accepts a name: three characters at most, after at most eight and a dot.
pub fn is_register_name(name: &str) -> bool {
    const LONGEST_GROUP: usize = 8;
    const LONGEST_NAME: usize = 3;
    let (group, name) = name.split_once('.').unwrap_or(("", name));
    group.chars().count() <= LONGEST_GROUP
        && name.chars().count() <= LONGEST_NAME
        && !name.contains('.')
}

pub const TEXT: Kinds = STRING.with(WIDE_TEXT.only()).with(GROWN_TEXT.only());
pub const INTEGER: Kinds = INT.with(DOUBLE_INT.only()).with(FOREIGN);
pub const LOOP: Kinds = SMALL_LOOP.only().with(LARGE_LOOP.only());
pub const SLICEABLE: Kinds = TEXT.with(LIST).with(ARRAY).with(PSEQ.only()).with(LOOP);

#[macro_export]
macro_rules! mlmcr_natives {
    ($consumer:path) => {
        $consumer! { mlmcr:
            throws fn fail(kind, message) -> NEVER;
            /// Throws the error for a variable, opcode or register that does not exist.
            throws fn missing(key) -> NEVER;
            throws fn missing_namespace(key) -> NEVER;
            /// Throws the error for a value that cannot be called with so many arguments.
            throws fn refuse_call(callee, count, takes_subroutines) -> NEVER;
            /// How many levels a HAND goes up, which is less than the depth.
            throws fn hand_levels(levels, depth) -> INT;
            /// Gives the value, if it is a function or a lambda.
            throws fn bindable(value) -> VALUE;
            /// Gives the value, if it is a lambda.
            throws fn lambda(value) -> VALUE;
            throws fn refuse_application(lambda) -> NEVER;
            writes fn add_line(lambda, line) -> NULL;

            throws fn add(left, right) -> INTEGER | FLOAT | TEXT | LIST | ARRAY;
            throws fn subtract(left, right) -> INTEGER | FLOAT;
            throws fn multiply(left, right) -> INTEGER | FLOAT | TEXT | LIST | ARRAY;
            throws fn divide(left, right) -> FLOAT;
            throws fn floor_divide(left, right) -> INTEGER | FLOAT;
            throws fn modulo(left, right) -> INTEGER | FLOAT;
            throws fn power(left, right) -> INTEGER | FLOAT;
            throws fn absolute(number) -> INTEGER | FLOAT;
            throws fn positive(number) -> INTEGER | FLOAT;
            throws fn negative(number) -> INTEGER | FLOAT;

            throws fn equal(left, right) -> BOOL;
            throws fn not_equal(left, right) -> BOOL;
            throws fn less(left, right) -> BOOL;
            throws fn less_or_equal(left, right) -> BOOL;
            throws fn greater(left, right) -> BOOL;
            throws fn greater_or_equal(left, right) -> BOOL;
            reads fn identical(left, right) -> BOOL;
            throws fn truth(value) -> BOOL;
            throws fn least(items) -> VALUE;
            throws fn greatest(items) -> VALUE;
            throws fn any(items) -> BOOL;
            throws fn all(items) -> BOOL;

            throws fn to_int(value) -> INTEGER;
            throws fn to_float(value) -> FLOAT;
            throws fn to_text(value) -> STRING;
            /// The number as BIN, OCT or HEX writes it.
            throws fn to_radix(number, radix) -> STRING;
            reads fn type_name(value) -> STRING;
            throws fn construct(example; arguments) -> VALUE;

            throws fn new_loop(start, stop, step) -> LOOP;
            reads fn new_map() -> FOREIGN;
            throws fn length(value) -> INTEGER;
            throws fn item(container, index) -> VALUE;
            throws fn slice(sequence, start, stop, step) -> SLICEABLE;
            throws fn contains(item, container) -> BOOL;
            throws fn index_of(sequence, item) -> INTEGER;
            throws fn count(sequence, item) -> INT;
            throws fn copy(container) -> VALUE;
            /// The value of a map's key.
            throws fn map_item(map, key) -> VALUE;
            /// The list that holds the items of a SEQ or PSEQ.
            throws fn growable(sequence) -> LIST;
            edits fn extend(sequence, items) -> NULL;
            writes fn replace(container, index, item) -> NULL;
            edits fn insert(sequence, index, item) -> NULL;
            writes fn pop(container, index) -> VALUE;
            edits fn remove(sequence, item) -> NULL;
            edits fn reverse(sequence) -> NULL;
            edits fn sort(sequence) -> NULL;
            edits fn sort_descending(sequence) -> NULL;
            writes fn wipe(container) -> NULL;
            throws fn map_set(map, key, value) -> NULL;
            throws fn map_pop_last(map) -> ARRAY;
            throws fn map_pairs(map) -> ARRAY;
            throws fn map_keys(map) -> ARRAY;
            throws fn map_values(map) -> ARRAY;
            /// What FOR walks in place of a value that compiled code cannot walk by itself.
            throws fn walk(iterable) -> STRING | LIST | ARRAY | FOREIGN;
            /// The item of a loop at an index that is not negative, or unset.
            throws fn loop_item(range, index) -> INTEGER | UNSET;
            /// The next item of a foreign walk, or unset.
            throws fn advance(walk) -> ANY;

            throws fn print(; values) -> NULL;
            throws fn read_line(prompt) -> TEXT;
            throws fn exit(status) -> NEVER;

            /// The key of a name that is to be read.
            throws fn source_key(name) -> INT;
            /// The key of a name that is to be written.
            throws fn target_key(name) -> INT;
            throws fn namespace_key(name) -> INT;
            /// The key of the part before the dot, or the default.
            throws fn qualifier_key(name, default) -> INT;
            /// The key of the part after the dot, if there is one, as the name of a variable.
            throws fn variable_key(name) -> INT;
            /// Likewise, as the name of an opcode that is not reserved.
            throws fn opcode_key(name) -> INT;
            throws fn register_key(name, is_new) -> INT;
            /// Throws unless a namespace with the prefix can hold the key.
            throws fn check_format(key, prefix) -> NULL;
            reads fn field(object, key) -> ANY;
            writes fn set_field(object, key, value) -> NULL;
            /// The key and then the value of each variable and opcode of a namespace.
            reads fn members(namespace) -> ARRAY;
            /// Sets a member of one of a table's namespaces.
            writes fn bake(table, name, key, value) -> NULL;
            /// The namespace of that name that SYNC exports.
            throws fn held_namespace(table, name) -> OBJECT;
            reads fn copy_namespace(namespace) -> OBJECT;
            /// A table for a lambda, which holds the very namespaces that its caller's does.
            writes fn copy_table(table, top) -> OBJECT;
            writes fn make_namespace(top, name, prefix) -> NULL;
            writes fn dump_namespace(table, name) -> NULL;
            writes fn rename_namespace(table, old, new) -> NULL;
            /// Copies a namespace to a second name. Its content is passed if it is `_DEFAULT`.
            writes fn clone_namespace(table, old, new, content) -> NULL;
            /// Renames a top-level namespace, or merges it into one that exists.
            writes fn merge_namespace(top, old, new) -> NULL;

            reads fn new_kill_list() -> FOREIGN;
            /// Gives the ticket.
            throws fn kill(list, value) -> INT;
            throws fn wake(list, ticket) -> VALUE;
            throws fn limit_kills(list, limit) -> NULL;
            throws fn count_kills(list) -> INT;
        }
    };
}

mlmcr_natives!(crate::declare_natives);
