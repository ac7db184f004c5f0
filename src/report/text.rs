//! `text`: an annotated snippet for each finding, or a line for each file that was fixed.

use std::io::{self, Write};

use annotate_snippets::renderer::DEFAULT_TERM_WIDTH;
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet};

use super::change::{self, differing_bytes};
use super::entry::{self, Entry, Subject};
use super::excerpt::{self, MAX_LINES};
use super::paint::{self, paint};
use super::region::{self, Focus};
use super::{Look, escape, rule};
use crate::finding::{FileOutcome, Finding, Outcome};
use crate::hunk::Kind;

/// The most places that the line of a fixed file lists.
const MAX_PLACES: usize = 3;

pub fn write(out: &mut dyn Write, outcome: &Outcome, look: Look) -> io::Result<()> {
    if outcome.fixed {
        for file in outcome
            .files
            .iter()
            .filter(|file| !file.findings.is_empty())
        {
            writeln!(out, "{}", fixed_file(file, look.color))?;
        }
    } else {
        let renderer = if look.color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let renderer = renderer.term_width(look.terminal_width.unwrap_or(2 * DEFAULT_TERM_WIDTH));
        for entry in entry::findings(outcome) {
            if let Subject::Finding(finding) = entry.subject {
                writeln!(out, "{}\n", snippet(&entry, finding, &renderer))?;
            }
        }
    }
    if !look.sees_errors {
        for entry in entry::failures(outcome) {
            out.write_all(failure(&entry, look.color).as_bytes())?;
        }
    }
    Ok(())
}

/// `error: path:line:column: message`, and the source below it.
pub fn failure(entry: &Entry, color: bool) -> String {
    let mut text = format!(
        "{}: {}: {}\n",
        paint(color, paint::ERROR, "error"),
        paint(color, paint::BOLD, entry.shown_place()),
        escape::line(&entry.message),
    );
    for line in entry.detail().lines() {
        text += &format!("  {} {line}\n", paint(color, paint::GUTTER, "|"));
    }
    text
}

/// Such as `fixed m.py: line 3 (quotes), line 6 (line-breaks)`.
fn fixed_file(file: &FileOutcome, color: bool) -> String {
    let place = |finding| {
        let line = Focus::of(finding).region().start.line;
        format!("line {line} ({})", rule::of(finding.kind).id)
    };
    let places: Vec<_> = file.findings.iter().take(MAX_PLACES).map(place).collect();
    let rest = match file.findings.len() - places.len() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    format!(
        "{} {}: {}{rest}",
        paint(color, paint::GOOD, "fixed"),
        paint(color, paint::BOLD, escape::line(&file.shown_path)),
        places.join(", "),
    )
}

fn snippet(entry: &Entry, finding: &Finding, renderer: &Renderer) -> String {
    let title = Level::WARNING
        .with_name("unformatted")
        .primary_title(&entry.message);
    let start = entry.region.start;
    let origin = Origin::path(escape::line(&entry.file.shown_path));
    let problem = Group::with_title(title.id(entry.rule.id))
        .element(origin.line(start.line).char_column(start.column));

    // For these the message is the whole fix, and a patch would show nothing.
    if region::points_below(finding) {
        let line = excerpt::first_lines(&[&finding.line_below], 0, 1);
        let span = line.trim_end().len() - line.trim().len()..line.trim_end().len();
        let mark = AnnotationKind::Primary.span(span).label("above this line");
        let source = Snippet::source(&line).line_start(finding.lines.end + 1);
        return renderer.render(&[problem.element(source.annotation(mark))]);
    }
    let view = View::of(finding);
    let span = Focus::between(view.first_line, &view.old, &view.new).span;
    let mark = AnnotationKind::Primary.span(span);
    if matches!(finding.kind, Kind::BlankLines | Kind::LineEnding) {
        let below = change::lines(if view.is_partial {
            ""
        } else {
            &finding.line_below
        });
        let source = Snippet::source(view.old + &excerpt::first_lines(&below, 0, 1));
        let source = source.line_start(view.first_line + 1).fold(false);
        return renderer.render(&[problem.element(source.annotation(mark))]);
    }

    let (old, new) = (
        view.old.trim_end_matches('\n'),
        view.new.trim_end_matches('\n'),
    );
    let source = Snippet::source(old)
        .line_start(view.first_line + 1)
        .fold(false);
    let fix = Snippet::source(old)
        .line_start(view.first_line + 1)
        .fold(false);
    let mut help = Level::HELP
        .secondary_title("Black writes")
        .element(fix.patch(Patch::new(0..old.len(), new)));
    if view.is_partial {
        help = help.element(Level::NOTE.message("shortened; `--diff` shows the whole change"));
    }
    renderer.render(&[problem.element(source.annotation(mark)), help])
}

/// As much of a finding as is good to read: all of a small one, the first change of a large one.
struct View {
    /// Counted from 0.
    first_line: usize,
    old: String,
    new: String,
    /// Whether some of the change is left out.
    is_partial: bool,
}

impl View {
    fn of(finding: &Finding) -> Self {
        let (old, new) = (change::lines(&finding.old), change::lines(&finding.new));
        let (mut old, mut new) = (&old[..], &new[..]);
        let mut first_line = finding.lines.start;
        let mut is_partial = false;
        if old.len().max(new.len()) > MAX_LINES {
            let hunks = change::hunks(old, new);
            if let Some(hunk) = hunks.first() {
                // Only lines that both texts share come before the first hunk.
                let start = hunk.old.start - usize::from(hunk.old.is_empty() && hunk.old.start > 0);
                (old, new) = (&old[start..hunk.old.end], &new[start..hunk.new.end]);
                first_line += start;
            }
            is_partial = hunks.len() > 1 || old.len().max(new.len()) > MAX_LINES;
        }
        let skip = match (old.first(), new.first()) {
            (Some(old), Some(new)) => excerpt::skippable(old, differing_bytes(old, new).start),
            _ => 0,
        };
        Self {
            first_line,
            old: excerpt::first_lines(old, skip, MAX_LINES),
            new: excerpt::first_lines(new, skip, MAX_LINES),
            is_partial,
        }
    }
}
