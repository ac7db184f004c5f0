//! The backend that runs the `git` executable: plumbing only, so no personal setting matters.

mod batch;
mod listing;

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use batch::Batch;

use super::{Backend, Change, Conversion, Error, Layout, ObjectId, Result, Target, Update, path};

pub struct Program {
    layout: Layout,
    objects: Batch,
    checkouts: Batch,
}

impl Program {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            objects: Batch::default(),
            checkouts: Batch::default(),
        }
    }

    pub fn run(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<Vec<u8>> {
        output(self.command().args(arguments), b"")
    }

    /// A blob after the filters and the encoding that apply at `path`.
    pub fn check_out(&self, id: &ObjectId, path: &[u8], limit: u64) -> Result<Vec<u8>> {
        if batch::can_name(path) {
            return self
                .checkouts
                .read_filtered(|| self.command(), id, path, limit);
        }
        let mut command = self.command();
        command
            .args(["cat-file", "--filters", "--path"])
            .arg(path::to_os(path));
        output(command.arg(id.as_str()), b"")
    }

    /// Stores `contents` as `git add` would at `path`.
    pub fn check_in(&self, contents: &[u8], path: &[u8]) -> Result<ObjectId> {
        let mut command = self.command();
        command
            .args(["hash-object", "-w", "--stdin", "--path"])
            .arg(path::to_os(path));
        printed_id(&filtered(&mut command, contents)?)
    }

    /// The blobs that `git add` would make of `paths` in the work tree `tree`.
    pub fn check_in_files(
        &self,
        tree: &Path,
        paths: &[&[u8]],
        stores: bool,
    ) -> Result<Vec<ObjectId>> {
        if paths.is_empty() {
            return Ok(Vec::new());
        }
        let mut command = self.command();
        command.current_dir(tree).env("GIT_WORK_TREE", tree);
        command
            .args(["hash-object", "--stdin-paths"])
            .args(stores.then_some("-w"));
        // In C's quotes, a line can hold any name.
        let line = |path: &&[u8]| {
            let escaped: String = path.iter().map(|byte| format!("\\{byte:03o}")).collect();
            format!("\"{escaped}\"\n")
        };
        printed_ids(&filtered(
            &mut command,
            paths.iter().map(line).collect::<String>().as_bytes(),
        )?)
    }

    /// Has a partial clone fetch those of `ids` that it lacks, in one request.
    pub fn prefetch(&self, ids: &[&ObjectId]) -> Result<()> {
        let listed: String = ids.iter().map(|id| format!("{id}\n")).collect();
        let mut command = self.command();
        command.args(["pack-objects", "--stdout", "--quiet", "--window=0"]);
        output(&mut command, listed.as_bytes()).map(drop)
    }

    fn command(&self) -> Command {
        let mut command = git();
        command
            .current_dir(&self.layout.root)
            .env("GIT_DIR", &self.layout.git_dir)
            .env("GIT_WORK_TREE", &self.layout.root)
            .env("GIT_INDEX_FILE", &self.layout.index);
        command
    }

    /// The object that a command prints, or `None` if it ends with git's status for "no".
    fn query(&self, arguments: &[&str]) -> Result<Option<ObjectId>> {
        let done = finish(self.command().args(arguments), b"")?;
        if done.status.code() == Some(1) {
            return Ok(None);
        }
        printed_id(&succeeded(done)?).map(Some)
    }
}

impl Backend for Program {
    fn head(&self) -> Result<Option<ObjectId>> {
        let head = self.resolve("HEAD")?;
        if head.is_none() {
            // A broken branch must not pass for an unborn one, against which every line is new.
            self.run(["symbolic-ref", "HEAD"])
                .map_err(|cause| Error::Failed(format!("HEAD is broken: {cause}")))?;
        }
        Ok(head)
    }

    fn resolve(&self, revision: &str) -> Result<Option<ObjectId>> {
        if revision.starts_with(['-', '^']) {
            return Ok(None);
        }
        self.query(&["rev-parse", "--quiet", "--verify", revision])
    }

    fn merge_base(&self, one: &ObjectId, other: &ObjectId) -> Result<Option<ObjectId>> {
        self.query(&["merge-base", one.as_str(), other.as_str()])
    }

    fn changes(&self, base: Option<&ObjectId>, target: &Target) -> Result<Vec<Change>> {
        let base = match base {
            Some(base) => base.clone(),
            None => printed_id(&self.run(["hash-object", "-t", "tree", "--stdin"])?)?,
        };
        listing::changes(self, &base, target)
    }

    fn conversions(&self, paths: &[&[u8]]) -> Result<Vec<Conversion>> {
        const NAMES: [&str; 3] = ["filter", "ident", "working-tree-encoding"];
        let mut command = self.command();
        command.args(["check-attr", "-z", "--stdin"]).args(NAMES);
        let listed = output(&mut command, &terminated(paths))?;
        // Each attribute of each path is three fields: the path, the name and the value.
        let values: Vec<_> = listed.split(|&byte| byte == 0).skip(2).step_by(3).collect();
        let is_text = |value: &[u8]| !matches!(value, b"unspecified" | b"unset" | b"set");
        let conversion = |&[filter, ident, encoding]: &[&[u8]; 3]| Conversion {
            filtered: is_text(filter) || ident == b"set",
            encoding: is_text(encoding).then(|| String::from_utf8_lossy(encoding).into_owned()),
        };
        Ok(values.as_chunks().0.iter().map(conversion).collect())
    }

    fn read(&self, id: &ObjectId, limit: u64) -> Result<Vec<u8>> {
        self.objects.read(|| self.command(), id, limit)
    }

    fn write_blobs(&self, blobs: &[&[u8]]) -> Result<Vec<ObjectId>> {
        let mut stream = Vec::new();
        for (mark, blob) in (1..).zip(blobs) {
            stream.extend(format!("blob\nmark :{mark}\ndata {}\n", blob.len()).bytes());
            stream.extend(*blob);
            stream.extend(format!("\nget-mark :{mark}\n").bytes());
        }
        printed_ids(&output(
            self.command().args(["fast-import", "--quiet"]),
            &stream,
        )?)
    }

    fn update_index(&self, index: &Path, updates: &[Update]) -> Result<Vec<bool>> {
        let on_index = || {
            let mut command = self.command();
            command.env("GIT_INDEX_FILE", index);
            command
        };
        let paths: Vec<_> = updates.iter().map(|update| &update.path[..]).collect();
        let entries = listing::index_entries(on_index(), &paths)?;
        let (mut made, mut lines, mut assumed) = (Vec::new(), Vec::new(), Vec::new());
        for update in updates {
            let listed = entries.get(&update.path);
            let listed = listed.filter(|listed| !listed.skipped && update.fits(&listed.entry.id));
            made.push(listed.is_some());
            if let Some(listed) = listed {
                let head = format!("{:o} {}\t", listed.entry.mode, update.new);
                lines.push([head.as_bytes(), &update.path].concat());
                assumed.extend(listed.assumed_unchanged.then_some(&update.path));
            }
        }
        output(
            on_index().args(["update-index", "-z", "--index-info"]),
            &terminated(&lines),
        )?;
        if !assumed.is_empty() {
            let restore = ["update-index", "--assume-unchanged", "-z", "--stdin"];
            output(on_index().args(restore), &terminated(&assumed))?;
        }
        Ok(made)
    }
}

/// The executable, speaking English, never asking for a password, and taking paths literally.
pub fn git() -> Command {
    let mut command = Command::new("git");
    command
        .env("LANGUAGE", "en")
        .env("GIT_TERMINAL_PROMPT", "0")
        .env("GIT_LITERAL_PATHSPECS", "1")
        .env_remove("GIT_GLOB_PATHSPECS")
        .env_remove("GIT_ICASE_PATHSPECS")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// What `command` prints when fed `input`, or its complaint.
pub fn output(command: &mut Command, input: &[u8]) -> Result<Vec<u8>> {
    succeeded(finish(command, input)?)
}

/// Git goes on without a filter that failed, unless that is marked as required.
fn filtered(command: &mut Command, input: &[u8]) -> Result<Vec<u8>> {
    let done = finish(command, input)?;
    if String::from_utf8_lossy(&done.stderr).contains("error: ") {
        return Err(complaint(&done.stderr));
    }
    succeeded(done)
}

fn finish(command: &mut Command, input: &[u8]) -> Result<Output> {
    let mut child = command.spawn().map_err(Error::NoProgram)?;
    let stdin = child.stdin.take().filter(|_| !input.is_empty());
    std::thread::scope(|threads| {
        if let Some(mut stdin) = stdin {
            // If git stops reading, its status and its complaint say why.
            threads.spawn(move || stdin.write_all(input));
        }
        child.wait_with_output().map_err(Error::NoProgram)
    })
}

fn succeeded(done: Output) -> Result<Vec<u8>> {
    match done.status.success() {
        true => Ok(done.stdout),
        false if done.stderr.is_empty() => {
            Err(Error::Failed(format!("git ended with {}", done.status)))
        }
        false => Err(complaint(&done.stderr)),
    }
}

fn complaint(stderr: &[u8]) -> Error {
    let text = String::from_utf8_lossy(stderr);
    let lines: Vec<_> = text
        .trim()
        .lines()
        .map(|line| {
            line.trim_start_matches("fatal: ")
                .trim_start_matches("error: ")
        })
        .collect();
    Error::Failed(format!("git: {}", without_credentials(&lines.join("\n"))))
}

/// A CI system puts its token into the remote's address, and git may quote that.
fn without_credentials(message: &str) -> String {
    let mut pieces = message.split("://");
    let mut clean = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let authority = piece.split(['/', ' ', '\n']).next().unwrap_or_default();
        clean.push_str("://");
        clean.push_str(&piece[authority.rfind('@').map_or(0, |at| at + 1)..]);
    }
    clean
}

fn printed_id(line: &[u8]) -> Result<ObjectId> {
    ObjectId::parse(String::from_utf8_lossy(line).trim_end()).ok_or_else(|| unexpected(line))
}

fn printed_ids(lines: &[u8]) -> Result<Vec<ObjectId>> {
    lines
        .split_inclusive(|&byte| byte == b'\n')
        .map(printed_id)
        .collect()
}

fn unexpected(printed: &[u8]) -> Error {
    Error::Failed(format!(
        "unexpected output from git: {}",
        printed.escape_ascii()
    ))
}

fn terminated(records: &[impl AsRef<[u8]>]) -> Vec<u8> {
    records
        .iter()
        .flat_map(|record| record.as_ref().iter().chain(b"\0"))
        .copied()
        .collect()
}
