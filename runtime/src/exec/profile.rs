//! Counts what probes see, and adds that to the profile as the program ends.
//!
//! Only an executable that has probes carries this.

use crate::heap::{Kind, Value, image};
use crate::sys::{self, Error, Global, OpenMode, files, global, paths, process};
use alloc::collections::BTreeMap;
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};
use core::cell::{LazyCell, RefCell};
use hashbrown::HashMap;
use tadka_abi::profile::{self, DEFAULT_PATH, PATH_VARIABLE, Row, Seen};

/// What a probe saw, as it is quickest to tell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sight {
    Kind(Kind),
    Shape(usize),
    Code(u32),
}

struct Counts {
    /// For each probe, what it saw last, and how many times in a row.
    runs: Vec<(Sight, u64)>,
    earlier: HashMap<(usize, Sight), u64>,
    /// Absolute, since the program may change its folder.
    path: Vec<u8>,
}

static COUNTS: Global<LazyCell<RefCell<Counts>>> = global!(LazyCell::new(|| {
    sys::at_exit(sys::Duty::SaveProfile, save);
    let runs = vec![(Sight::Kind(Kind::NULL), 0); image::probes().len()];
    RefCell::new(Counts { runs, earlier: HashMap::new(), path: path() })
}));

#[unsafe(no_mangle)]
extern "C" fn tadka_probe(probe: usize, value: Value) {
    let sight = match (value.as_object(), value.as_function()) {
        (Some(object), _) if let Some(shape) = object.fixed_shape() => Sight::Shape(shape),
        (_, Some(function)) if let Some(offset) = image::code_offset(function.code() as usize) => {
            Sight::Code(offset)
        }
        _ => Sight::Kind(value.kind()),
    };

    let Counts { runs, earlier, .. } = &mut *COUNTS.borrow_mut();
    let (last, count) = &mut runs[probe];
    if *last != sight {
        *earlier.entry((probe, *last)).or_default() += *count;
        (*last, *count) = (sight, 0);
    }
    *count += 1;
}

fn path() -> Vec<u8> {
    let chosen = process::environment()
        .find(|&(name, value)| name == PATH_VARIABLE.as_bytes() && !value.is_empty());
    let path = chosen.map_or(DEFAULT_PATH.as_bytes(), |(_, path)| path);
    match paths::current_folder() {
        Ok(folder) if !path.starts_with(b"/") => [&folder[..], b"/", path].concat(),
        _ => path.into(),
    }
}

fn seen(sight: Sight) -> Seen {
    let functions = image::function_fingerprints();
    match sight {
        Sight::Kind(kind) => Seen::Kind(kind),
        Sight::Shape(shape) => Seen::Shape(image::shape_fingerprints()[shape]),
        Sight::Code(offset) => {
            match functions.binary_search_by_key(&offset.into(), |it| it.code_offset) {
                Ok(index) => Seen::Function(functions[index].info as u32),
                Err(_) => Seen::Kind(Kind::FUNCTION),
            }
        }
    }
}

/// A failure is reported, but is not the program's, so its status stays as it is.
fn save() -> bool {
    // Memory may have run out in the middle of a probe.
    let Ok(counts) = COUNTS.try_borrow() else { return true };
    let latest =
        counts.runs.iter().enumerate().map(|(probe, &(sight, count))| (probe, sight, count));
    let earlier = counts.earlier.iter().map(|(&(probe, sight), &count)| (probe, sight, count));
    let rows = latest.chain(earlier).filter(|&(.., count)| count > 0);
    let rows = rows.map(|(probe, sight, count)| Row {
        site: image::probes()[probe],
        seen: seen(sight),
        count,
    });

    if let Err(reason) = add_to_file(&counts.path, rows) {
        let path = String::from_utf8_lossy(&counts.path);
        sys::eprint(format_args!("warning: this run was not added to {path}: {reason}\n"));
    }
    true
}

/// Runs in parallel take turns, by a lock on the folder. The file is replaced in one step.
fn add_to_file(path: &[u8], new: impl Iterator<Item = Row>) -> Result<(), String> {
    let reason = |error: Error| error.to_string();
    let path = &paths::full_path(path).unwrap_or_else(|_| path.into());
    let folder = path.iter().rposition(|&byte| byte == b'/').map_or(&b"."[..], |end| &path[..=end]);
    let folder =
        files::open(folder, OpenMode { read: true, ..OpenMode::default() }).map_err(reason)?;
    files::lock(folder.handle()).map_err(reason)?;

    let mut totals: BTreeMap<(u64, Seen), u64> = BTreeMap::new();
    let mut add = |row: Row| {
        let total = totals.entry((row.site, row.seen)).or_default();
        *total = total.saturating_add(row.count);
    };
    new.for_each(&mut add);
    match paths::status(path) {
        Ok(status) if status.kind != sys::FileKind::Regular => {
            return Err("it is not a regular file".into());
        }
        // As `mktemp` leaves it.
        Ok(status) if status.size == 0 => {}
        Err(Error::NOT_FOUND) => {}
        _ => {
            let old = sys::read_file(path).map_err(reason)?;
            profile::read(&old, &mut add).map_err(|fault| format!("it {fault}"))?;
        }
    }

    let mut bytes = Vec::new();
    let rows = totals.into_iter().map(|((site, seen), count)| Row { site, seen, count });
    profile::write(rows, |part| bytes.extend_from_slice(part));
    replace(path, &bytes).map_err(reason)
}

fn replace(path: &[u8], bytes: &[u8]) -> Result<(), Error> {
    let draft = [path, format!(".{}.tmp", process::id()).as_bytes()].concat();
    let mode = OpenMode { write: true, create: true, truncate: true, ..OpenMode::default() };
    let file = files::open(&draft, mode)?;
    let written = sys::write_all(file.handle(), bytes).and_then(|()| files::sync(file.handle()));
    written
        .and_then(|()| paths::rename(&draft, path))
        .inspect_err(|_| _ = paths::remove_file(&draft))
}
