//! Solutions on disk, each named by a hash of its cells, its material and its load. A file that
//! cannot be read or written, or that fails its checksum, is simply solved again.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::elasticity::Cells;
use crate::files;
use crate::geometry::Vec3;

/// Raise it with any change to the elements that gives the same cells other displacements.
const METHOD: u32 = 1;
/// Past this, the oldest files go.
const MOST_BYTES: u64 = 1 << 30;
/// With fewer nodes, solving is as quick as reading.
const LEAST_NODES: usize = 3000;

static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let chosen = std::env::var_os("MECHTWIN_CACHE").map(PathBuf::from);
    let usual = || Some(dirs::cache_dir()?.join("mechtwin")).filter(|_| !cfg!(test));
    let folder = chosen
        .or_else(usual)
        .filter(|own| !own.as_os_str().is_empty())?
        .join("stress");
    std::fs::create_dir_all(&folder).ok()?;
    prune(&folder);
    Some(folder)
});

/// The default has no file.
#[derive(Default)]
pub struct Entry {
    path: Option<PathBuf>,
    nodes: usize,
}

impl Entry {
    pub fn new(cells: &Cells, poisson: f64, forces: &[Vec3]) -> Self {
        let path = |folder: &PathBuf| {
            let mut hasher = std::hash::DefaultHasher::new();
            (METHOD, cells.fingerprint, poisson.to_bits()).hash(&mut hasher);
            hasher.write(&to_bytes(forces));
            folder.join(format!("{:016x}.solution", hasher.finish()))
        };
        Self {
            path: (forces.len() >= LEAST_NODES)
                .then(|| FOLDER.as_ref().map(path))
                .flatten(),
            nodes: forces.len(),
        }
    }

    pub fn read(&self) -> Option<Vec<Vec3>> {
        let bytes = files::read_bytes(self.path.as_ref()?).ok()?;
        let (body, checksum) = bytes.split_last_chunk()?;
        let is_whole = body.len() == self.nodes * 24 && self.checksum(body) == *checksum;
        let numbers = Vec::from_iter(
            body.as_chunks()
                .0
                .iter()
                .map(|&own| f64::from_le_bytes(own)),
        );
        is_whole.then(|| numbers.chunks(3).map(Vec3::from_slice).collect())
    }

    pub fn write(&self, solution: &[Vec3]) {
        let Some(path) = &self.path else { return };
        let mut bytes = to_bytes(solution);
        bytes.extend(self.checksum(&bytes));
        _ = files::write_atomic(path, &bytes);
    }

    /// With its name, so that a sound file in the wrong place fails too.
    fn checksum(&self, body: &[u8]) -> [u8; 4] {
        let (name, mut hasher) = (
            self.path.as_deref().and_then(Path::file_name),
            crc32fast::Hasher::new(),
        );
        hasher.update(name.unwrap_or_default().as_encoded_bytes());
        hasher.update(body);
        hasher.finalize().to_le_bytes()
    }
}

fn to_bytes(vectors: &[Vec3]) -> Vec<u8> {
    Vec::from_iter(
        vectors
            .iter()
            .map(|own| own.to_array().map(f64::to_le_bytes)),
    )
    .into_flattened()
    .into_flattened()
}

fn prune(folder: &Path) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files = Vec::from_iter(entries.filter_map(|entry| {
        let about = entry.metadata().ok()?;
        let is_own = entry.path().extension()? == "solution";
        is_own.then_some((
            std::cmp::Reverse(about.modified().ok()?),
            about.len(),
            entry.path(),
        ))
    }));
    files.sort();
    let mut bytes = 0;
    for (_, size, path) in files {
        bytes += size;
        if bytes > MOST_BYTES {
            _ = std::fs::remove_file(path);
        }
    }
}
