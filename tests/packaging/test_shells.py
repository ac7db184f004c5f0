"""Completions in real shells."""

from support import on_path, run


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
