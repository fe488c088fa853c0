//! The file system that the linker sees: two inputs and one output, all in memory.

use libwild::error::Result;
use libwild::{FileSystem, FileType, InputFileData, OutputFileData, OutputOptions};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub const PROGRAM: &str = "/program.o";
pub const RUNTIME: &str = "/runtime.a";

#[derive(Clone)]
pub struct MemoryFiles {
    program: Arc<Vec<u8>>,
    runtime: &'static [u8],
    output: Arc<Mutex<Vec<u8>>>,
}

impl MemoryFiles {
    pub fn new(program: Vec<u8>, runtime: &'static [u8]) -> MemoryFiles {
        MemoryFiles { program: Arc::new(program), runtime, output: Arc::default() }
    }

    pub fn take_output(&self) -> Vec<u8> {
        mem::take(&mut self.output.lock().expect("no holder panics"))
    }

    fn input(&self, path: &Path) -> io::Result<Input> {
        match path.to_str() {
            Some(PROGRAM) => Ok(Input::Program(self.program.clone())),
            Some(RUNTIME) => Ok(Input::Runtime(self.runtime)),
            _ => Err(ErrorKind::NotFound.into()),
        }
    }
}

#[derive(Debug)]
pub enum Input {
    Program(Arc<Vec<u8>>),
    Runtime(&'static [u8]),
}

impl InputFileData for Input {
    fn bytes(&self) -> &[u8] {
        match self {
            Input::Program(bytes) => bytes,
            Input::Runtime(bytes) => bytes,
        }
    }
}

pub struct Output {
    bytes: Vec<u8>,
    destination: Arc<Mutex<Vec<u8>>>,
}

impl OutputFileData for Output {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn finish(self) -> Result {
        *self.destination.lock().expect("no holder panics") = self.bytes;
        Ok(())
    }
}

impl FileSystem for MemoryFiles {
    type Input = Input;
    type Output = Output;

    fn open_input(&self, path: &Path, _prepopulate: bool) -> Result<(Input, Option<Arc<File>>)> {
        Ok((self.input(path)?, None))
    }

    fn file_type(&self, path: &Path) -> Result<FileType> {
        Ok(self.input(path).map(|_| FileType::File)?)
    }

    fn canonicalize(&self, path: &Path) -> Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn create_output(&self, _: Arc<Path>, options: OutputOptions) -> Result<Output> {
        Ok(Output { bytes: vec![0; options.size as usize], destination: self.output.clone() })
    }

    fn remove_file(&self, _: &Path) -> Result {
        unsupported()
    }

    fn rename_file(&self, _: &Path, _: &Path) -> Result {
        unsupported()
    }

    fn write_auxiliary(&self, _: &Path, _: &[u8]) -> Result {
        unsupported()
    }
}

fn unsupported() -> Result {
    Err(io::Error::from(ErrorKind::Unsupported).into())
}
