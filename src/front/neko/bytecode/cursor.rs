//! Reads little-endian data, and never past its end.

/// What is wrong with a module, as a sentence without its full stop.
pub type Fault = String;
pub type Parsed<T> = Result<T, Fault>;

pub struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Cursor<'a> {
        Cursor { rest: bytes }
    }

    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    pub fn bytes(&mut self, count: usize) -> Parsed<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| "It ends too soon".into())
    }

    fn array<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        Ok(self.bytes(N)?.try_into().expect("so many bytes were taken"))
    }

    pub fn u8(&mut self) -> Parsed<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Parsed<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Parsed<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Text that ends with a zero byte.
    pub fn name(&mut self) -> Parsed<&'a [u8]> {
        let name = self.bytes(self.rest.iter().take_while(|&&byte| byte != 0).count())?;
        self.u8()?;
        Ok(name)
    }
}
