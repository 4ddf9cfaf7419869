"""The examples of the manual and the docstrings run, and print what they show."""

import doctest
import re
import shutil

import slackwatt


def run_examples(repository, page):
    """Runs the page's `python` and `pycon` blocks in order, as from the repository's root. Returns their number."""
    shutil.copytree(repository / "docs/examples", "docs/examples")
    text, names = (repository / page).read_text(), {}
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    blocks = list(re.finditer(r"^```(python|pycon)\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    for block in blocks:
        if block[1] == "python":
            exec(block[2], names)
        else:
            test = doctest.DocTestParser().get_doctest(block[2], names, page, page, text.count("\n", 0, block.start(2)))
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
    return len(blocks)


def test_the_manuals_examples_work(repository):
    assert run_examples(repository, "docs/python.md") > 0


def test_the_readmes_example_works(repository):
    assert run_examples(repository, "README.md") > 0


def test_the_packages_example_works():
    failed, attempted = doctest.testmod(slackwatt)
    assert (failed, attempted > 0) == (0, True)
