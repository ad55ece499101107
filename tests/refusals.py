"""The code and fields of the error that ends a command, which `main` only prints."""

from unittest.mock import patch

from cobra_matcher import cli


def run_main(words):
    """The exit status, and the Message of the error if there was one."""
    with patch.object(cli, "_explain", wraps=cli._explain) as explain:
        status = cli.main(words)
    return status, getattr(explain.call_args[0][0], "message", None) if explain.called else None
