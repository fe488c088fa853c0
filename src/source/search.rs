//! The folders that hold a program's modules, and the names that files get from them.

use std::iter;
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Debug)]
pub struct SearchPath {
    /// Absolute.
    pub main_folder: PathBuf,
    /// As the user wrote it, for diagnostics.
    pub main_folder_as_given: PathBuf,
    /// Those of `-I`, absolute and in order.
    pub include_folders: Vec<PathBuf>,
}

impl SearchPath {
    /// The main file's folder, then the included ones.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        iter::once(&self.main_folder).chain(&self.include_folders).map(PathBuf::as_path)
    }

    /// A name for the file that stays the same when the program is moved.
    pub(super) fn name(&self, path: &Path) -> String {
        let inside = self.folders().find_map(|folder| path.strip_prefix(folder).ok());
        let name = inside.map_or_else(|| relative(path, &self.main_folder), Path::to_owned);
        name.to_string_lossy().into_owned()
    }

    /// A path to the file that the user will recognise.
    pub fn shown(&self, path: &Path) -> PathBuf {
        self.main_folder_as_given.join(path.strip_prefix(&self.main_folder).unwrap_or(path))
    }

    /// Makes a path absolute, from the main file's folder, and free of `.` and `..`.
    pub(super) fn resolve(&self, path: &Path) -> PathBuf {
        let mut resolved = PathBuf::new();
        for component in self.main_folder.join(path).components() {
            match component {
                Component::ParentDir => _ = resolved.pop(),
                component => resolved.push(component),
            }
        }
        resolved
    }
}

fn relative(path: &Path, base: &Path) -> PathBuf {
    let common = iter::zip(path, base).take_while(|(left, right)| left == right).count();
    let up = base.components().skip(common).map(|_| Component::ParentDir);
    up.chain(path.components().skip(common)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_do_not_depend_on_where_the_program_is() {
        let search =
            SearchPath { include_folders: vec!["/lib".into()], ..SearchPath::within("/a/b") };
        let name = |path: &str| search.name(&search.resolve(Path::new(path)));
        assert_eq!(name("./c/../d/e.sof"), "d/e.sof");
        assert_eq!(name("../up.sof"), "../up.sof");
        assert_eq!(name("/lib/list.sof"), "list.sof");
    }
}
