//! Finds the untracked files that git does not ignore.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use gix_ignore::Search;
use gix_ignore::glob::pattern::Case;
use gix_ignore::search::Ignore;

use super::work_tree::Stranger;
use crate::git::{Error, Layout, Result, path};

pub fn untracked_files(
    layout: &Layout,
    config: &git2::Config,
    mut strangers: Vec<Stranger>,
) -> Result<Vec<Vec<u8>>> {
    let mut rules = Rules::new(layout, config)?;
    let mut files = Vec::new();
    while let Some(Stranger { path, kind }) = strangers.pop() {
        if rules.ignore(&path, kind.is_dir()) {
            continue;
        }
        if kind.is_file() {
            files.push(path);
        } else if kind.is_dir() {
            let folder = layout.root.join(path::to_os(&path));
            let is_repository = folder.join(".git").exists();
            let listing = fs::read_dir(folder).ok().filter(|_| !is_repository);
            strangers.extend(listing.into_iter().flatten().flatten().filter_map(|entry| {
                Some(Stranger {
                    path: [&path[..], b"/", entry.file_name().as_encoded_bytes()].concat(),
                    kind: entry.file_type().ok()?,
                })
            }));
        }
    }
    Ok(files)
}

struct Rules<'a> {
    root: &'a Path,
    case: Case,
    /// `info/exclude` and the user's own file.
    everywhere: Search,
    /// The folders met so far. The root is the empty path.
    folders: HashMap<Vec<u8>, FolderRules>,
}

struct FolderRules {
    ignored: bool,
    gitignore: Search,
}

impl<'a> Rules<'a> {
    fn new(layout: &'a Layout, config: &git2::Config) -> Result<Self> {
        let own_file = users_file(layout, config, "core.excludesFile", "ignore");
        let everywhere = Search::from_git_dir(
            &layout.common_dir,
            own_file,
            &mut Vec::new(),
            Ignore::default(),
        );
        Ok(Self {
            root: &layout.root,
            case: match config.get_bool("core.ignoreCase") {
                Ok(true) => Case::Fold,
                _ => Case::Sensitive,
            },
            everywhere: everywhere
                .map_err(|cause| Error::Failed(format!("ignore rules: {cause}")))?,
            folders: HashMap::new(),
        })
    }

    fn ignore(&mut self, path: &[u8], is_folder: bool) -> bool {
        // Nothing below an ignored folder can be brought back.
        if self.enter(parent(path)) {
            return true;
        }
        let nearest_first = std::iter::successors(Some(parent(path)), |folder| {
            (!folder.is_empty()).then(|| parent(folder))
        });
        nearest_first
            .map(|folder| &self.folders[folder].gitignore)
            .chain([&self.everywhere])
            .find_map(|rules| {
                rules.pattern_matching_relative_path(path.into(), Some(is_folder), self.case)
            })
            .is_some_and(|rule| !rule.pattern.is_negative())
    }

    /// Reads the rules of `folder` and those above it, and says whether it is ignored.
    fn enter(&mut self, folder: &[u8]) -> bool {
        if let Some(known) = self.folders.get(folder) {
            return known.ignored;
        }
        let ignored = !folder.is_empty() && self.ignore(folder, true);
        let file = self.root.join(path::to_os(folder)).join(".gitignore");
        let mut gitignore = Search::default();
        if file
            .symlink_metadata()
            .is_ok_and(|metadata| metadata.is_file())
        {
            // Like git, pass over a file that cannot be read.
            let _ = fs::read(&file).and_then(|rules| {
                gitignore.add_patterns_buffer(&rules, &file, Some(self.root), Ignore::default())
            });
        }
        self.folders
            .insert(folder.to_vec(), FolderRules { ignored, gitignore });
        ignored
    }
}

fn parent(path: &[u8]) -> &[u8] {
    &path[..memchr::memrchr(b'/', path).unwrap_or(0)]
}

/// The file that the setting `key` names, or else the one called `name` in git's own folder.
pub fn users_file(
    layout: &Layout,
    config: &git2::Config,
    key: &str,
    name: &str,
) -> Option<PathBuf> {
    if let Ok(file) = config.get_path(key) {
        return Some(layout.root.join(file));
    }
    let folder = match env::var_os("XDG_CONFIG_HOME") {
        Some(folder) if !folder.is_empty() => folder.into(),
        _ => env::home_dir()?.join(".config"),
    };
    Some(folder.join("git").join(name))
}
