//! Files as people save them: line ends, byte-order marks, coding lines and names.

use crate::support::{Repo, black_tools};

#[track_caller]
fn check(committed: &[u8], edited: &[u8], fixed: &[u8]) {
    let repo = Repo::new();
    repo.commit("m.py", committed);
    repo.write("m.py", edited);
    repo.run(&[]).exits(0);
    repo.holds("m.py", fixed);
    repo.run(&["--check"]).exits(0);
}

#[test]
fn rewritten_lines_end_as_the_first_does() {
    check(
        b"a=1\r\n",
        b"a=1\r\nb=[1,]\r\n",
        b"a=1\r\nb = [\r\n    1,\r\n]\r\n",
    );
    check(b"a=1\r", b"a=1\rb=[1,]\r", b"a=1\rb = [\r    1,\r]\r");
    check(
        b"a=1\r\nb=2\nc=3\r",
        b"a=1\r\nb=2\nc=3\rd=4\n",
        b"a=1\r\nb=2\nc=3\rd = 4\r\n",
    );
    check(
        b"a=1\r\n",
        b"a=1\r\nb='''\r\n'''\r\n",
        b"a=1\r\nb = \"\"\"\r\n\"\"\"\r\n",
    );
}

#[test]
fn a_mark_and_a_missing_final_newline_stay() {
    check(
        b"\xef\xbb\xbfa=1\nb=2",
        b"\xef\xbb\xbfa=5\nb=2",
        b"\xef\xbb\xbfa = 5\nb=2",
    );
}

#[test]
fn an_editor_that_adds_a_mark_or_crlf_changes_no_line() {
    check(
        b"a=1\nb=2\n",
        b"\xef\xbb\xbfa=1\r\nb=5\r\n",
        b"\xef\xbb\xbfa=1\r\nb = 5\r\n",
    );
}

#[test]
fn empty_files_are_blacks() {
    check(b"a=1\n", b"", b"");
    check(b"", b"\xef\xbb\xbf", b"\xef\xbb\xbf");
    check(b"", b"\r\n \r\n", b"\r\n");
}

#[test]
fn both_spellings_of_one_character_stay() {
    // cp932 has U+2252 at 81e0 and at 8790.
    let file = |last: &[u8]| [b"# coding: cp932\na='\x87\x90'\n", last].concat();
    check(
        &file(b""),
        &file(b"b='\x87\x90\x81\xe0'\n"),
        &file(b"b = \"\x87\x90\x81\xe0\"\n"),
    );
}

#[test]
fn a_skipped_first_line_need_not_be_python() {
    let repo = Repo::new();
    repo.commit("m.py", "@echo off & python -x \"%~f0\r\na=1\r\n");
    repo.write("m.py", "@echo off & python -x \"%~f0\r\na=1\r\nb=2\r\n");
    repo.run(&["-x"]).exits(0);
    repo.holds("m.py", "@echo off & python -x \"%~f0\r\na=1\r\nb = 2\r\n");
}

/// Python writes each file, with a line that fits only if its characters are read as it reads them.
#[test]
fn whole_files_in_each_codec_are_blacks() {
    let script = r##"
import black, pathlib, unicodedata
samples = {
    "é": "latin-1 Latin_1 iso-8859-1-unix L1 iso8859_15 cp1252 windows-1252 cp437 cp850 mac-roman",
    "\x81": "latin-1", "€": "cp1252 latin9 gb18030", "ł": "iso-8859-2 cp1250", "ş": "latin5",
    "ж": "koi8-r koi8_u cp1251 cp866 iso-8859-5", "ғ": "koi8-t", "λ": "greek cp1253",
    "表": "shift_jis sjis cp932 euc-jp ujis iso-2022-jp gb2312 gbk cp936 gb18030 big5 cp950 johab",
    "ｱ": "shift_jis euc_jp", "功": "big5 big5hkscs", "한": "euc-kr ks_c_5601-1987 cp949 johab",
    "😀": "utf8 UTF-8 gb18030",
}
for number, (character, names) in enumerate(samples.items()):
    width = 2 if unicodedata.east_asian_width(character) == "W" else 1
    fill = character * (80 // width)
    for name in names.split():
        text = f"#!/usr/bin/python\n# -*- coding: {name} -*-\nab=f('{fill[2 // width:]}')\nabcd=f('{fill[2 // width:]}')\n"
        codec = name.removesuffix("-unix")
        path = pathlib.Path(f"{number}-{name}.py")
        path.write_bytes(text.encode(codec))
        path.with_suffix(".black").write_bytes(black.format_str(text, mode=black.Mode()).encode(codec))
        print(path)
"##;
    let repo = Repo::new();
    repo.write("write", script);
    let python = repo.program(black_tools().join("python"));
    let names = python.args(["write"]).exits(0).stdout;
    repo.run(&[]).exits(0);
    assert!(names.lines().count() > 40);
    for name in names.lines() {
        repo.holds(
            name,
            std::fs::read(repo.path(name).with_extension("black")).unwrap(),
        );
    }
}

#[test]
fn a_file_that_python_cannot_read_is_named_and_spared() {
    let cases: [(&[u8], &str, &str); 9] = [
        (b"\xff\xfea\0=\x001\0\n\0", "m.py:1:", "UTF-16"),
        (b"\0a\0=\x001\0\n", "m.py:1:", "UTF-16"),
        (b"\xff\xfe\0\0a\0\0\0", "m.py:1:", "UTF-32"),
        (b"a=1\nb='\0'\n", "m.py:2:", "NUL"),
        (b"a=1\nb='\xe9'\n", "m.py:2:", "not valid UTF-8"),
        (
            b"a=1\n# coding: latin-1\nb='\xe9'\n",
            "m.py:3:",
            "not valid UTF-8",
        ),
        (
            b"# coding: cp1252\nb='\x81'\n",
            "m.py:2:",
            "not valid cp1252",
        ),
        (b"\n# coding: klingon\na=1\n", "m.py:2:", "klingon"),
        (
            b"\xef\xbb\xbf# coding: latin-1\na=1\n",
            "m.py:1:",
            "byte-order mark",
        ),
    ];
    for (bytes, place, cause) in cases {
        let repo = Repo::new();
        repo.write("m.py", bytes);
        repo.write("other.py", "a=1\n");
        repo.run(&[]).exits(123).says(place).says(cause);
        repo.holds("m.py", bytes);
        repo.holds("other.py", "a = 1\n");
    }
}

#[test]
fn a_comment_is_never_moved_up_to_become_a_coding_line() {
    let repo = Repo::new();
    repo.write("m.py", "\n\n\n# coding: latin-1\na='é'\n");
    repo.run(&[]).exits(0);
    repo.holds("m.py", "\n\n# coding: latin-1\na = \"é\"\n");
}

/// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn a_path_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;

    let name = std::ffi::OsStr::from_bytes(b"gr\xf6\xdfe/\xe9.py");
    let repo = Repo::new();
    repo.write("pyproject.toml", "[tool.black]\nextend-exclude = 'gen'\n");
    for run in [
        repo.run(&[]),
        repo.run(&["--all"]),
        repo.run(&[]).args([name]),
    ] {
        repo.write(name, "a=1\n");
        run.exits(0);
        repo.holds(name, "a = 1\n");
    }
}
