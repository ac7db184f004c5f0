"""Completions in real shells, and the format-on-save recipe in a real Vim."""

from support import BAD, GOOD, LEGACY, on_path, run, snippet


def test_bash_completes_a_flag(binary):
    script = """source <(blackhunk completions bash)
        COMP_WORDS=(blackhunk --chang) COMP_CWORD=1
        _blackhunk blackhunk --chang blackhunk
        echo "${COMPREPLY[@]}" """
    assert run("bash", "-c", script, env=on_path(binary)) == "--changed-since\n"


def test_fish_completes_a_value(binary):
    script = "blackhunk completions fish | source; complete -C 'blackhunk m.py --target-version py31'"
    assert (
        "py313" in run("fish", "--no-config", "-c", script, env=on_path(binary)).split()
    )


def test_zsh_loads_the_completions(binary):
    script = """autoload -U compinit; compinit -u -D
        source <(blackhunk completions zsh)
        echo $_comps[blackhunk]"""
    assert run("zsh", "-f", "-c", script, env=on_path(binary)) == "_blackhunk\n"


def save_in_vim(repo, binary, line):
    recipe = repo.root.with_name("vimrc")
    recipe.write_text(snippet("docs/editors.md", "BufWritePre"))
    keys = ("-c", f"call append('$', \"{line}\")", "-c", "wq")
    repo.run(
        "vim", "-Nu", recipe, "-i", "NONE", "-es", *keys, "m.py", env=on_path(binary)
    )


def test_vim_formats_the_changed_lines_on_save(repo, binary):
    save_in_vim(repo, binary, BAD.splitlines()[-1])
    assert repo.read() == GOOD


def test_vim_saves_code_that_does_not_parse_as_it_is(repo, binary):
    save_in_vim(repo, binary, "half=(")
    assert repo.read() == LEGACY + "half=(\n"
