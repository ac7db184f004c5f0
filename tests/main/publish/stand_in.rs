//! A pull request, and `github.py` serving it on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{Repo, Run, npm_package, python_tools};

pub const TOKEN: &str = "token-for-tests";

pub struct GitHub {
    pub repo: Repo,
    pub head: String,
    pub port: String,
    server: Child,
    answers: BufReader<ChildStdout>,
}

impl GitHub {
    /// A pull request that changes each file from its first text to its second. `settings` may
    /// hold `faults`, the names of files that are `too_large` for a patch, and whether all go `unlisted`.
    pub fn start(files: &[(&str, &str, &str)], settings: Value) -> Self {
        let repo = Repo::new();
        let commit = |is_head: bool| {
            for (name, old, new) in files {
                repo.write(name, if is_head { new } else { old });
            }
            repo.git(&["add", "."]);
            repo.git(&["commit", "-qm", "change"]);
            repo.git(&["rev-parse", "HEAD"])
        };
        let base = commit(false);
        repo.git(&["switch", "-qc", "topic"]);
        let head = commit(true);
        let pull =
            json!({"number": 7, "base": {"sha": base, "ref": "main"}, "head": {"sha": head}});
        repo.write(
            repo.home.join("event.json"),
            json!({"pull_request": pull}).to_string(),
        );

        let mut all = json!({
            "openapi": npm_package("@octokit/openapi@24.0.0", "generated/api.github.com.json"),
            "repository": repo.root, "base": base, "head": head, "token": TOKEN,
            "authority": repo.home.join("authority.pem"), "faults": [],
            "too_large": [], "unlisted": false,
        });
        all.as_object_mut()
            .unwrap()
            .extend(settings.as_object().unwrap().clone());
        let python = python_tools(&["jsonschema==4.26.0", "trustme==1.2.1"]).join("python");
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/main/publish/github.py");
        let mut run = repo.program(python).args([script, &all.to_string()]);
        run.command.stderr(Stdio::inherit());
        let mut server = run.spawn();
        let mut answers = BufReader::new(server.stdout.take().unwrap());
        let port = next_line(&mut answers);
        Self {
            repo,
            head,
            port,
            server,
            answers,
        }
    }

    /// `blackhunk --auto --check --publish CHANNEL`, as a workflow runs it.
    pub fn publish(&self, channel: &str) -> Run {
        self.workflow(&["--auto", "--check", "--publish", channel])
    }

    pub fn workflow(&self, args: &[&str]) -> Run {
        self.repo
            .run(args)
            .env("GITHUB_ACTIONS", "true")
            .env("GITHUB_EVENT_NAME", "pull_request")
            .env("GITHUB_EVENT_PATH", self.repo.home.join("event.json"))
            .env("GITHUB_REPOSITORY", "acme/shop")
            .env("GITHUB_TOKEN", TOKEN)
            .env("GITHUB_API_URL", self.url("http"))
    }

    pub fn url(&self, scheme: &str) -> String {
        format!("{scheme}://127.0.0.1:{}/api/v3", self.port)
    }

    /// What the server holds: `requests`, `tunnels`, `check_runs` or `comments`.
    pub fn state(&mut self, key: &str) -> Value {
        writeln!(self.server.stdin.as_ref().unwrap()).unwrap();
        serde_json::from_str::<Value>(&next_line(&mut self.answers)).unwrap()[key].take()
    }

    pub fn outdate_comments(&mut self) {
        writeln!(self.server.stdin.as_ref().unwrap(), "outdate").unwrap();
        next_line(&mut self.answers);
    }

    pub fn list(&mut self, key: &str) -> Vec<Value> {
        self.state(key).as_array().unwrap().clone()
    }
}

fn next_line(answers: &mut impl BufRead) -> String {
    answers.lines().next().expect("the server ended").unwrap()
}

impl Drop for GitHub {
    fn drop(&mut self) {
        // This closes its standard input, on which it ends.
        let _ = self.server.wait();
    }
}
