//! `make_md5`, of any value, and `make_sha1`.

use crate::lang::neko::ancestors::Ancestors;
use crate::lang::neko::arguments::{Argument, Checked, Int31, within};
use crate::lang::neko::functions::arity;
use crate::lang::neko::objects::sorted_keys;
use crate::{Heap, Object, Result, Str, Value, View};

// What is not text is digested as words: an odd one for an int, else a tag below a number.
const TAG_BITS: i32 = 3;
const CONSTANT: i32 = 0;
const CYCLE: i32 = 2;
const FUNCTION: i32 = 4;
const ARRAY: i32 = 6;

struct Digest(md5::Context);

impl Digest {
    fn word(&mut self, word: i32) {
        self.0.consume(word.to_le_bytes());
    }

    fn tagged(&mut self, tag: i32, number: i32) {
        self.word(number << TAG_BITS | tag);
    }

    fn value(&mut self, value: Value, outer: &mut Ancestors, depth: usize) -> Result<()> {
        match value.view() {
            View::Null => self.tagged(CONSTANT, 0),
            View::Bool(truth) => self.tagged(CONSTANT, if truth { 1 } else { 2 }),
            View::Int(int) => {
                self.word(Int31::from_value(value).map_or(int as i32, |int| int.0 << 1 | 1))
            }
            View::Float(float) => self.0.consume(float.to_le_bytes()),
            View::Str(string) => string.bytes().read(|bytes| self.0.consume(bytes)),
            View::Function(function) => self.tagged(FUNCTION, arity(function)),
            _ if let Some(levels) = outer.levels_out(value) => {
                self.tagged(CYCLE, (depth - 1 - levels) as i32)
            }
            View::Array(array) => {
                self.tagged(ARRAY, array.len() as i32);
                outer.inside(value, |here| {
                    array.iter().rev().try_for_each(|item| self.value(item, here, depth + 1))
                })?;
            }
            View::Object(object) => {
                outer.inside(value, |here| self.object(object, here, depth + 1))?
            }
            _ => self.tagged(CONSTANT, 3),
        }
        Ok(())
    }

    fn object(&mut self, object: Object, here: &mut Ancestors, depth: usize) -> Result<()> {
        for key in sorted_keys(object) {
            self.word(key);
            self.value(object.get_own(key).into(), here, depth)?;
        }
        object.prototype().map_or(Ok(()), |prototype| self.value(prototype.into(), here, depth))
    }
}

fn make_md5(value: Value) -> Result<Str> {
    let mut digest = Digest(md5::Context::new());
    digest.value(value, &mut Ancestors::new(), 0)?;
    Ok(Str::new(digest.0.finalize().0))
}

fn make_sha1(heap: &Heap, string: Str, start: usize, length: usize) -> Checked<Str> {
    let bytes = &heap[string][within(string.len(), start, length)?];
    Ok(Str::new(sha1_smol::Sha1::from(bytes).digest().bytes()))
}

primitives!("std": make_md5(value), make_sha1(string, start, length));
