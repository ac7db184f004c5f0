//! Guesses at how to edit the text of a pre-commit configuration. The caller proves which is right.

use std::ops::Range;

use serde_yaml::Value;

const BYTE_ORDER_MARK: char = '\u{feff}';

pub fn parse(text: &str) -> serde_yaml::Result<Value> {
    serde_yaml::from_str(text.trim_start_matches(BYTE_ORDER_MARK))
}

/// Texts in which `entry` may have become the last item of `repos`, or its first.
pub fn with_repo_added(text: &str, entry: &Value) -> Vec<String> {
    let lines = lines(text);
    let Some(key) = lines.iter().position(|line| is_repos_key(line)) else {
        let added = format!("repos:\n{}", block(entry, "  ", "- "));
        let mut texts = vec![spliced(&lines, lines.len()..lines.len(), &added)];
        texts.extend(in_flow_list(text, entry));
        return texts;
    };
    let first = (key + 1..lines.len()).find(|&at| has_content(lines[at]));
    if let Some((first, (indent, dash))) = first.and_then(|at| Some((at, bullet(lines[at])?))) {
        let is_in_list = |line: &str| indent_of(line) > indent.len() || bullet(line).is_some();
        let added = block(entry, indent, dash);
        let end = end_of(&lines, first, is_in_list);
        return [end, key + 1]
            .map(|at| spliced(&lines, at..at, &added))
            .into();
    }
    let opened = lines[key].trim_end().replacen(" []", "", 1);
    let added = format!("{opened}\n{}", block(entry, "  ", "- "));
    let mut texts = vec![spliced(&lines, key..key + 1, &added)];
    texts.extend(in_flow_list(text, entry));
    texts
}

/// Texts without one item of some list.
pub fn with_an_item_removed(text: &str) -> Vec<String> {
    let lines = lines(text);
    let mut texts = Vec::new();
    for (start, line) in lines.iter().enumerate() {
        if let Some((indent, _)) = bullet(line) {
            let end = end_of(&lines, start, |line| indent_of(line) > indent.len());
            let rest = spliced(&lines, start..end, "");
            // Without its last item, a list is null.
            let emptied = rest.replacen("repos:", "repos: []", 1);
            texts.extend([rest, emptied]);
        }
    }
    for (start, _) in text.match_indices("{\"repo\": \"local\"") {
        let ends = text[start..].match_indices("}, ");
        texts.extend(
            ends.map(|(end, mark)| [&text[..start], &text[start + end + mark.len()..]].concat()),
        );
    }
    texts
}

/// The mapping `item` as a list item in block style, with lists of scalars on one line.
pub fn block(item: &Value, indent: &str, dash: &str) -> String {
    let inner = format!("{indent}{:1$}", "", dash.len());
    let mut text = String::new();
    for (key, value) in item.as_mapping().into_iter().flatten() {
        let lead = if text.is_empty() {
            format!("{indent}{dash}")
        } else {
            inner.clone()
        };
        text += &format!("{lead}{}:", flow(key, false));
        match value
            .as_sequence()
            .filter(|list| list.iter().any(Value::is_mapping))
        {
            Some(list) => {
                // Nested lists are indented if the outer one is.
                let indent = format!("{inner}{indent}");
                text.push('\n');
                text.extend(list.iter().map(|item| block(item, &indent, dash)));
            }
            None => text += &format!(" {}\n", flow(value, false)),
        }
    }
    text
}

/// `value` on one line. With `as_json`, every string is quoted.
fn flow(value: &Value, as_json: bool) -> String {
    let is_plain = |text: &str| {
        text.chars().all(|c| c.is_ascii_alphanumeric() || "-_=./ ".contains(c))
            && text.contains(|c: char| c.is_ascii_alphabetic())
            && !text.starts_with(|c: char| c.is_ascii_digit())
            // YAML 1.1, which pre-commit reads, takes these for booleans.
            && !["yes", "no", "on", "off"].contains(&&*text.to_ascii_lowercase())
            && parse(text).is_ok_and(|parsed| parsed == *value)
    };
    match value {
        Value::String(text) if !as_json && is_plain(text) => text.clone(),
        Value::Sequence(items) => {
            let items: Vec<_> = items.iter().map(|item| flow(item, as_json)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Mapping(fields) => {
            let field = |(key, value)| format!("{}: {}", flow(key, true), flow(value, true));
            format!(
                "{{{}}}",
                fields.iter().map(field).collect::<Vec<_>>().join(", ")
            )
        }
        _ => serde_json::to_string(value).unwrap_or_default(),
    }
}

fn in_flow_list(text: &str, entry: &Value) -> Vec<String> {
    let item = flow(entry, true);
    let inserted = |(at, _)| format!("{}{item}, {}", &text[..=at], &text[at + 1..]);
    text.match_indices('[').map(inserted).collect()
}

fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

fn is_repos_key(line: &str) -> bool {
    let key = line.split_once(':').map_or("", |(key, _)| key);
    key.trim_matches([BYTE_ORDER_MARK, ' ', '"', '\'']) == "repos"
}

fn has_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

fn indent_of(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// The indent of a line that opens a list item, and its dash with the blanks after that.
fn bullet(line: &str) -> Option<(&str, &str)> {
    let (indent, rest) = line.split_at(indent_of(line));
    let after = rest.strip_prefix('-')?;
    match indent_of(after) {
        _ if after.trim().is_empty() => Some((indent, "- ")),
        0 => None,
        blanks => Some((indent, &rest[..=blanks])),
    }
}

/// The end of the lines that go on from `start`, without the comments and blanks after them.
fn end_of(lines: &[&str], start: usize, goes_on: impl Fn(&str) -> bool) -> usize {
    let filled = (start + 1..lines.len()).filter(|&at| has_content(lines[at]));
    filled
        .take_while(|&at| goes_on(lines[at]))
        .last()
        .unwrap_or(start)
        + 1
}

/// `lines` with `range` replaced by `new`, in the file's line ends. A missing last one stays so.
fn spliced(lines: &[&str], range: Range<usize>, new: &str) -> String {
    let end = if lines.first().is_some_and(|line| line.ends_with("\r\n")) {
        "\r\n"
    } else {
        "\n"
    };
    let is_open =
        range.end == lines.len() && lines.last().is_some_and(|line| !line.ends_with('\n'));
    let mut text = lines[..range.start].concat();
    if is_open && range.is_empty() {
        text += end;
    }
    text += &new.replace('\n', end);
    if is_open && text.ends_with(end) {
        text.truncate(text.len() - end.len());
    }
    text + &lines[range.end..].concat()
}
