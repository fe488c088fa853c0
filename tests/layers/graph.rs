//! Which files of a crate use which.

use crate::modules::Crate;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

pub struct Graph(BTreeMap<PathBuf, BTreeSet<PathBuf>>);

impl Graph {
    pub fn of(source: &Crate) -> Graph {
        let mut uses = BTreeMap::<_, BTreeSet<_>>::new();
        for (user, used) in source.uses().filter(|(user, used)| user != used) {
            uses.entry(user.to_owned()).or_default().insert(used.to_owned());
        }
        Graph(uses)
    }

    pub fn edges(&self) -> impl Iterator<Item = (&Path, &Path)> {
        self.0.iter().flat_map(|(user, all)| all.iter().map(move |used| (&**user, &**used)))
    }

    /// The shortest cycle through each use that leaves its folder, where there is one.
    pub fn cycles_across_folders(&self) -> Vec<String> {
        let leaving = self.edges().filter(|(user, used)| user.parent() != used.parent());
        let cycles = leaving.filter_map(|(user, used)| self.shortest_path(used, user));

        let described = cycles.map(|mut cycle| {
            // Starting each at its least file shows which are the same.
            let least = (0..cycle.len()).min_by_key(|&index| cycle[index]).unwrap();
            cycle.rotate_left(least);
            cycle.push(cycle[0]);
            cycle.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(" -> ")
        });
        described.collect::<BTreeSet<_>>().into_iter().collect()
    }

    fn shortest_path<'a>(&'a self, start: &'a Path, end: &Path) -> Option<Vec<&'a Path>> {
        let (mut paths, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::from([start]));
        while let Some(path) = paths.pop_front() {
            let last = path[path.len() - 1];
            if last == end {
                return Some(path);
            }
            let onward = self.0.get(last).into_iter().flatten().filter(|next| seen.insert(next));
            paths.extend(onward.map(|next| [&path[..], &[next]].concat()));
        }
        None
    }
}
