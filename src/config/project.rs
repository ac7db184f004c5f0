//! Finds the configuration files above a folder, and reads each once.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::layer::Layer;
use super::pre_commit::{self, Filter};
use super::pyproject::{self, Pyproject};
use super::{Error, Flags, FlagsParser, Key, Notices, Value};

/// A folder that has `[tool.black]` or is a repository's root; else the root of the file system.
pub struct Project {
    /// Where the paths that its patterns see begin.
    pub root: PathBuf,
    pub layer: Layer,
    pub repository: Option<Arc<Repository>>,
}

pub struct Repository {
    pub root: PathBuf,
    /// The blackhunk entries of `.pre-commit-config.yaml`.
    pub hooks: Vec<Hook>,
}

pub struct Hook {
    pub invocation: Invocation,
    pub filter: Filter,
}

/// The flags of the command line or of a hook, with the file that their `--config` names.
#[derive(Default)]
pub struct Invocation {
    pub flags: Layer,
    pub config_file: Option<Layer>,
}

impl Invocation {
    pub fn gives(&self, key: Key, value: &Value) -> bool {
        let mut layers = std::iter::once(&self.flags).chain(&self.config_file);
        layers.any(|layer| layer.get(key) == Some(value))
    }
}

pub struct Projects {
    current_folder: PathBuf,
    /// The deepest folder that holds all paths of the run.
    start: PathBuf,
    /// Off under `--config`, which stands in for every `pyproject.toml`.
    reads_keys: bool,
    parse_flags: FlagsParser,
    cache: Mutex<Cache>,
    pub notices: Notices,
}

#[derive(Default)]
struct Cache {
    projects: HashMap<PathBuf, Arc<Project>>,
    repositories: HashMap<PathBuf, Arc<Repository>>,
}

impl Projects {
    pub fn new(
        current_folder: PathBuf,
        start: PathBuf,
        reads_keys: bool,
        parse_flags: FlagsParser,
    ) -> Self {
        Self {
            current_folder,
            start,
            reads_keys,
            parse_flags,
            cache: Mutex::default(),
            notices: Notices::default(),
        }
    }

    /// The project that the absolute `folder` belongs to.
    pub fn of(&self, folder: &Path) -> Result<Arc<Project>, Error> {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        let mut passed = Vec::new();
        let mut folder = folder;
        let project = loop {
            if let Some(project) = cache.projects.get(folder) {
                break Arc::clone(project);
            }
            passed.push(folder);
            let pyproject = self.pyproject_in(folder)?;
            let is_root = pyproject.as_ref().is_some_and(|file| file.has_black_table)
                || is_repository(folder);
            match folder.parent() {
                Some(parent) if !is_root => folder = parent,
                _ => {
                    break Arc::new(Project {
                        root: folder.to_owned(),
                        layer: self.layer_or_users(pyproject)?,
                        repository: self.repository_of(folder, &mut cache)?,
                    });
                }
            }
        };
        for folder in passed {
            cache
                .projects
                .insert(folder.to_owned(), Arc::clone(&project));
        }
        Ok(project)
    }

    /// Reads the `--config` of `flags`, which is relative to `folder`.
    pub fn invocation(
        &self,
        flags: Flags,
        origin: String,
        folder: &Path,
    ) -> Result<Invocation, Error> {
        let read = |path: PathBuf| {
            let path = folder.join(path);
            let missing = || {
                Error(format!(
                    "{origin}: --config {}: no such file",
                    self.shown(&path)
                ))
            };
            Ok(self.read_toml(&path)?.ok_or_else(missing)?.layer)
        };
        Ok(Invocation {
            config_file: flags.config_file.map(read).transpose()?,
            flags: Layer {
                origin,
                values: flags.values,
            },
        })
    }

    /// `path` for a message: from the current folder, if it is below that.
    pub fn shown(&self, path: &Path) -> String {
        match path.strip_prefix(&self.current_folder) {
            Ok(below) if below.as_os_str().is_empty() => ".".to_owned(),
            below => below.unwrap_or(path).display().to_string(),
        }
    }

    fn pyproject_in(&self, folder: &Path) -> Result<Option<Pyproject>, Error> {
        let path = folder.join("pyproject.toml");
        // Black itself reads no file below the start, so a broken one there that says nothing
        // of Black (a template, a test's fixture) must not stop the run.
        let may_skip = !self.reads_keys || !self.start.starts_with(folder);
        if may_skip && !mentions(&path, &["black", "requires-python"]) {
            return Ok(None);
        }
        if !self.reads_keys {
            let has_black_table = mentions(&path, &["[tool.black]"]);
            return Ok(Some(Pyproject {
                has_black_table,
                layer: Layer::default(),
            }));
        }
        match self.read_toml(&path) {
            Err(_) if may_skip && !mentions(&path, &["tool.black"]) => Ok(None),
            result => result,
        }
    }

    fn layer_or_users(&self, pyproject: Option<Pyproject>) -> Result<Layer, Error> {
        let own = match pyproject {
            Some(file) if file.has_black_table => return Ok(file.layer),
            file => file.map(|file| file.layer).unwrap_or_default(),
        };
        let users = match pyproject::user_file() {
            Some(path) if self.reads_keys && path.is_file() => self.read_toml(&path)?,
            _ => None,
        };
        let Some(Pyproject { mut layer, .. }) = users else {
            return Ok(own);
        };
        // Which Pythons the code must run on is the project's to say, not the user's.
        if let Some(targets) = own.get(Key::TargetVersion) {
            layer.values.push((Key::TargetVersion, targets.clone()));
            layer.origin = format!("{} and {}", layer.origin, own.origin);
        }
        Ok(layer)
    }

    fn repository_of(
        &self,
        folder: &Path,
        cache: &mut Cache,
    ) -> Result<Option<Arc<Repository>>, Error> {
        let Some(root) = folder.ancestors().find(|folder| is_repository(folder)) else {
            return Ok(None);
        };
        if !cache.repositories.contains_key(root) {
            let repository = Repository {
                root: root.to_owned(),
                hooks: self.hooks_in(root)?,
            };
            cache
                .repositories
                .insert(root.to_owned(), Arc::new(repository));
        }
        Ok(cache.repositories.get(root).cloned())
    }

    fn hooks_in(&self, root: &Path) -> Result<Vec<Hook>, Error> {
        let path = root.join(pre_commit::FILE_NAME);
        if !mentions(&path, &["blackhunk"]) {
            return Ok(Vec::new());
        }
        let name = self.shown(&path);
        let text = self.read_text(&path)?.unwrap_or_default();
        pre_commit::parse(&text, &name, self.parse_flags)?
            .into_iter()
            .map(|mut entry| {
                // A hook's `--check` or `--quiet` is about the hook, not about the style.
                entry.flags.values.retain(|(key, _)| !key.is_for_run());
                Ok(Hook {
                    invocation: self.invocation(entry.flags, name.clone(), root)?,
                    filter: entry.filter,
                })
            })
            .collect()
    }

    fn read_toml(&self, path: &Path) -> Result<Option<Pyproject>, Error> {
        self.read_text(path)?
            .map(|text| pyproject::parse(&text, self.shown(path), &self.notices))
            .transpose()
    }

    /// The file's text without a byte-order mark and with `\n`, or `None` if there is no file.
    fn read_text(&self, path: &Path) -> Result<Option<String>, Error> {
        let failed =
            |cause: &dyn std::fmt::Display| Error(format!("{}: {cause}", self.shown(path)));
        let bytes = match std::fs::read(path) {
            Ok(bytes) => bytes,
            Err(error) if error.kind() == ErrorKind::NotFound || !path.is_file() => {
                return Ok(None);
            }
            Err(error) => return Err(failed(&error)),
        };
        if bytes.contains(&0) {
            return Err(failed(&"the file looks like UTF-16; save it as UTF-8"));
        }
        let text = str::from_utf8(&bytes)
            .map_err(|_| failed(&"the file is not UTF-8; save it as UTF-8"))?;
        let text = text.trim_start_matches('\u{feff}');
        Ok(Some(text.replace("\r\n", "\n").replace('\r', "\n")))
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists() || folder.join(".hg").is_dir()
}

/// Whether the file holds one of these ASCII words, be it saved as UTF-8 or as UTF-16.
fn mentions(path: &Path, words: &[&str]) -> bool {
    let mut bytes = match std::fs::read(path) {
        Ok(bytes) => bytes,
        // Let the caller run into the error.
        Err(error) => return error.kind() != ErrorKind::NotFound && path.is_file(),
    };
    bytes.retain(|&byte| byte != 0);
    let holds = |word: &&str| memchr::memmem::find(&bytes, word.as_bytes()).is_some();
    words.iter().any(holds)
}
