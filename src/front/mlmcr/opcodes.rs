//! The built-in opcodes, and how many operands each takes.

use std::ops::RangeInclusive;
use tadka_abi::natives::mlmcr::RESERVED_OPCODES;

const MANY: usize = usize::MAX;

macro_rules! opcodes {
    ($($variant:ident $name:literal $operands:expr,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Opcode { $($variant,)* }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Opcode::$variant => $name,)* }
            }

            fn spelled(name: &str) -> Option<Opcode> {
                match name { $($name => Some(Opcode::$variant),)* _ => None }
            }

            fn operands(self) -> RangeInclusive<usize> {
                match self { $(Opcode::$variant => $operands,)* }
            }
        }
    };
}

opcodes! {
    Func "FUNC" 1..=MANY, End "END" 0..=0, Call "CALL" 2..=MANY, Jump "JUMP" 1..=1,
    Give "GIVE" 0..=MANY, Hand "HAND" 1..=MANY, Take "TAKE" 1..=MANY, Sync "SYNC" 1..=MANY,
    Subr "SUBR" 1..=1, Rts "RTS" 0..=0, Do "DO" 2..=MANY, Snag "SNAG" 1..=MANY, Cook "COOK" 3..=3,

    If "IF" 2..=MANY, Elif "ELIF" 2..=MANY, Else "ELSE" 1..=MANY, For "FOR" 3..=MANY,
    Fori "FORI" 4..=MANY, Ala "ALA" 2..=MANY, Dala "DALA" 2..=MANY, Skip "SKIP" 0..=0,
    Next "NEXT" 0..=0, Try "TRY" 1..=MANY, When "WHEN" 2..=MANY, Ace "ACE" 1..=MANY,
    Then "THEN" 1..=MANY, Stop "STOP" 0..=0, Use "USE" 1..=1, Name "NAME" 1..=1,

    Make "MAKE" 1..=2, Dump "DUMP" 1..=1, Ren "REN" 2..=2, Clone "CLONE" 2..=2,
    Bind "BIND" 2..=2, Wrap "WRAP" 2..=2,

    Put "PUT" 2..=2, Bake "BAKE" 2..=2, New "NEW" 2..=MANY, Del "DEL" 1..=1, Swap "SWAP" 2..=2,
    Kill "KILL" 1..=2, Wake "WAKE" 2..=2, Kset "KSET" 1..=1, Kget "KGET" 1..=1,
    Null "NULL" 1..=1, Flag "FLAG" 1..=1, Unflag "UNFLAG" 1..=1, Flip "FLIP" 1..=1,

    Add "ADD" 3..=MANY, Sub "SUB" 3..=MANY, Mul "MUL" 3..=MANY, Div "DIV" 3..=MANY,
    Fdiv "FDIV" 3..=MANY, Mod "MOD" 3..=MANY, Pow "POW" 3..=MANY, Abs "ABS" 2..=2,
    Pos "POS" 2..=2, Neg "NEG" 2..=2, Inc "INC" 1..=2, Dec "DEC" 1..=2, Imul "IMUL" 1..=2,
    Idiv "IDIV" 1..=2,

    Eq "EQ" 3..=3, Ne "NE" 3..=3, Gt "GT" 3..=3, Lt "LT" 3..=3, Ge "GE" 3..=3, Le "LE" 3..=3,
    And "AND" 3..=3, Or "OR" 3..=3, Not "NOT" 2..=2, Is "IS" 3..=3, Isnt "ISNT" 3..=3,
    In "IN" 3..=3, Innt "INNT" 3..=3, Min "MIN" 2..=MANY, Max "MAX" 2..=MANY, Any "ANY" 2..=2,
    All "ALL" 2..=2, Int "INT" 2..=2, Flpt "FLPT" 2..=2, Str "STR" 2..=2, Bool "BOOL" 2..=2,
    Bin "BIN" 2..=2, Oct "OCT" 2..=2, Hex "HEX" 2..=2, Type "TYPE" 2..=2,

    Seq "SEQ" 1..=MANY, Pseq "PSEQ" 1..=MANY, Pack "PACK" 1..=MANY, Loop "LOOP" 2..=4,
    Join "JOIN" 1..=MANY, Nest "NEST" 1..=MANY, Pop "POP" 2..=3, Rem "REM" 2..=2,
    Geti "GETI" 3..=3, Get "GET" 3..=3, Rest "REST" 3..=5, Set "SET" 3..=3, Repl "REPL" 3..=3,
    Count "COUNT" 3..=3, Rvrs "RVRS" 1..=1, Sort "SORT" 1..=1, Rsort "RSORT" 1..=1,
    Len "LEN" 2..=2, Wipe "WIPE" 1..=1, Copy "COPY" 2..=2,

    Map "MAP" 1..=1, Mset "MSET" 3..=3, Mget "MGET" 3..=3, Mpop "MPOP" 2..=3, Mpli "MPLI" 2..=2,
    Grab "GRAB" 2..=2, Keys "KEYS" 2..=2, Vals "VALS" 2..=2,

    Sign "SIGN" 1..=1, Poke "POKE" 2..=2, Peek "PEEK" 2..=2, Revoke "REVOKE" 1..=1,

    Push "PUSH" 0..=MANY, Pull "PULL" 1..=2, Exit "EXIT" 0..=1, Pass "PASS" 0..=0,
    Cast "CAST" 1..=2,

    From "FROM" 3..=3, To "TO" 3..=3, Step "STEP" 3..=3, FromTo "FROMTO" 4..=4,
    FromStep "FROMSTEP" 4..=4, ToStep "TOSTEP" 4..=4,
}

impl Opcode {
    /// Those that only `USE >>slice` brings in.
    pub const SLICE_LIBRARY: &[Opcode] = Opcode::ALL.split_at(Opcode::From as usize).1;
    /// Those of `_DEFAULT`, the reserved ones first.
    pub const CORE: &[Opcode] = Opcode::ALL.split_at(Opcode::From as usize).0;

    pub fn in_core(name: &str) -> Option<Opcode> {
        Opcode::spelled(name).filter(|&opcode| (opcode as usize) < Opcode::CORE.len())
    }

    pub fn is_reserved(self) -> bool {
        (self as usize) < RESERVED_OPCODES.len()
    }

    /// What is wrong with giving the opcode so many operands.
    pub fn count_fault(self, count: usize) -> Option<String> {
        let wanted = match self.operands().into_inner() {
            (least, most) if (least..=most).contains(&count) => return None,
            (1, 1) => "1 operand".to_owned(),
            (1, MANY) => "at least 1 operand".to_owned(),
            (least, MANY) => format!("at least {least} operands"),
            (least, most) if least == most => format!("{least} operands"),
            (least, most) => format!("{least} to {most} operands"),
        };
        Some(format!("{} takes {wanted}, not {count}", self.name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_runtime_reserves_the_same_opcodes() {
        let reserved = Opcode::ALL.iter().filter(|opcode| opcode.is_reserved());
        assert!(reserved.map(|opcode| opcode.name()).eq(RESERVED_OPCODES));
    }
}
