//! Pairs new files with deleted ones, so that moving a file changes none of its lines.
//!
//! As in git, a pair shares at least half of the larger file. Unlike there, the new file may be
//! untracked, as it is after a plain `mv`.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::{ChangedFile, Conversion, Error, ObjectId, Repository, Result};

/// Larger files are not compared.
const LARGEST: u64 = 64 << 20;
/// How many new files stay in the running for one deleted file.
const CANDIDATES: usize = 8;
/// Long lines count in pieces, so that a change in one does not void all of it.
const PIECE: usize = 64;

pub struct Deleted {
    pub path: Vec<u8>,
    pub id: ObjectId,
}

/// Gives each file that has no base the blob of the deleted file that it came from, if any.
pub fn follow(
    git: &Repository,
    files: &mut [ChangedFile],
    mut deleted: Vec<Deleted>,
) -> Result<()> {
    let mut unclaimed: HashMap<ObjectId, usize> = HashMap::new();
    for file in &deleted {
        *unclaimed.entry(file.id.clone()).or_default() += 1;
    }
    let mut claim = |id: &ObjectId| {
        let left = unclaimed.get_mut(id).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_some()
    };
    let mut added = Vec::new();
    for file in files.iter_mut().filter(|file| file.bases.is_empty()) {
        match &file.entry {
            Some(entry) if claim(&entry.id) => file.bases.push(entry.id.clone()),
            _ => added.push(file),
        }
    }
    deleted.retain(|file| claim(&file.id));
    if added.is_empty() || deleted.is_empty() {
        return Ok(());
    }
    follow_edited(git, &mut added, &deleted)
}

fn follow_edited(
    git: &Repository,
    added: &mut [&mut ChangedFile],
    deleted: &[Deleted],
) -> Result<()> {
    let stored = added
        .iter()
        .filter_map(|file| Some(&file.entry.as_ref()?.id));
    git.prefetch(deleted.iter().map(|file| &file.id).chain(stored));
    let mut catalogue = Catalogue::default();
    for file in added.iter() {
        catalogue.add(&match &file.entry {
            Some(entry) => read(git, &entry.id, &file.path, &file.conversion)?,
            None => read_from_disk(git, &file.path),
        });
    }

    let paths: Vec<_> = deleted.iter().map(|file| &file.path[..]).collect();
    let conversions = git.ask(|git| git.conversions(&paths))?;
    let mut pairs = Vec::new();
    for (old, (file, conversion)) in deleted.iter().zip(&conversions).enumerate() {
        let rank = |(new, score): (usize, usize)| {
            let likeness = common_ending(&file.path, &added[new].path);
            (Reverse((score, likeness)), old, new)
        };
        let contents = read(git, &file.id, &file.path, conversion)?;
        let mut alike: Vec<_> = catalogue.alike(&contents).map(rank).collect();
        alike.sort_unstable();
        pairs.extend(alike.into_iter().take(CANDIDATES));
    }

    pairs.sort_unstable();
    let mut taken = vec![false; deleted.len()];
    for (_, old, new) in pairs {
        if !taken[old] && added[new].bases.is_empty() {
            taken[old] = true;
            added[new].bases.push(deleted[old].id.clone());
        }
    }
    Ok(())
}

fn read(git: &Repository, id: &ObjectId, path: &[u8], conversion: &Conversion) -> Result<Vec<u8>> {
    match git.read_blob(id, path, conversion, LARGEST) {
        Err(Error::TooLarge) => Ok(Vec::new()),
        other => other,
    }
}

/// A file that cannot be read matches nothing, and is reported when its turn comes.
fn read_from_disk(git: &Repository, path: &[u8]) -> Vec<u8> {
    let file = git.on_disk(path);
    match file.metadata() {
        Ok(metadata) if metadata.len() <= LARGEST => fs::read(file).unwrap_or_default(),
        _ => Vec::new(),
    }
}

fn common_ending(one: &[u8], other: &[u8]) -> usize {
    let backwards = one.iter().rev().zip(other.iter().rev());
    backwards.take_while(|(one, other)| one == other).count()
}

/// The new files, by the pieces that they hold.
#[derive(Default)]
struct Catalogue {
    sizes: Vec<usize>,
    /// For a piece's hash: each file that holds it, and how many bytes of the file it makes up.
    holders: HashMap<u64, Vec<(usize, usize)>>,
}

impl Catalogue {
    fn add(&mut self, contents: &[u8]) {
        let pieces = pieces(contents);
        for (&hash, &bytes) in &pieces {
            self.holders
                .entry(hash)
                .or_default()
                .push((self.sizes.len(), bytes));
        }
        self.sizes.push(pieces.values().sum());
    }

    /// The files that share at least half with `contents`, each with that share in millionths.
    fn alike(&self, contents: &[u8]) -> impl Iterator<Item = (usize, usize)> {
        let pieces = pieces(contents);
        let size: usize = pieces.values().sum();
        let mut shared = vec![0; self.sizes.len()];
        for (hash, &bytes) in &pieces {
            for &(file, held) in self.holders.get(hash).into_iter().flatten() {
                shared[file] += bytes.min(held);
            }
        }
        shared
            .into_iter()
            .enumerate()
            .filter_map(move |(file, shared)| {
                let share =
                    (shared as u64 * 1_000_000).checked_div(size.max(self.sizes[file]) as u64)?;
                (share >= 500_000).then_some((file, share as usize))
            })
    }
}

/// How many bytes each distinct piece makes up. Line ends count as one byte, whatever they are.
fn pieces(contents: &[u8]) -> HashMap<u64, usize> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut pieces = HashMap::new();
    for line in contents.split_inclusive(|&byte| byte == b'\n') {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        let (whole, rest) = line.as_chunks::<PIECE>();
        for piece in whole {
            *pieces.entry(hasher.hash_one(piece)).or_default() += PIECE;
        }
        *pieces.entry(hasher.hash_one(rest)).or_default() += rest.len() + 1;
    }
    pieces
}
