"""Running the page on the loopback address until Ctrl-C."""

from __future__ import annotations

import errno
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from retireplan import advice
from retireplan.errors import InputError, Problem
from retireplan.files.bundled import bundled
from retireplan.files.text import reason_for
from retireplan.household import load_client
from retireplan.language import Lang, Text
from retireplan.parallel import Progress
from retireplan.web.answer import answer
from retireplan.web.app import create_app
from retireplan.web.plans import Case

ADDRESS = "127.0.0.1"
_WARMING_PATHS = 200
_IN_USE = Text(
    "{port} is in use, perhaps by another retireplan serve. Stop that, or give another port (0 picks a free one).",
    "{port} 番は使用中です。起動中の retireplan serve を終了するか、別の番号（0 なら自動）を指定してください。",
)
_REFUSED = Text(
    "cannot listen on {port} ({reason}). Give another port (0 picks a free one).",
    "{port} 番を使えません（{reason}）。別の番号（0 なら自動）を指定してください。",
)


def _listen(port: int) -> socket.socket:
    # asyncio turns off Nagle's delay, 40 ms an answer, only on sockets that name TCP as their protocol.
    try:
        return socket.socket(proto=socket.IPPROTO_TCP, fileno=socket.create_server((ADDRESS, port)).detach())
    except OSError as error:
        message = _IN_USE if error.errno == errno.EADDRINUSE else _REFUSED
        raise InputError(Problem(message.format(port=port, reason=reason_for(error)), "--port")) from None


def _warm_up(lang: Lang, progress: Progress) -> None:
    """Load the law and the kernels, or compile them, while the browser opens and the planner types."""
    client = load_client(bundled("clients/couple.toml"), {"assumptions.paths": _WARMING_PATHS})
    case = Case(advice.plan(client, progress))
    answer(case, case.advised, lang)


def serve(port: int, lang: Lang = "en", ready: Callable[[str], object] = lambda url: None) -> None:
    """Serve the page until interrupted. `ready` is given its address once requests can be made."""
    with _listen(port) as listener, suppress(KeyboardInterrupt):
        # There is no access log, so that nothing about a client is written anywhere.
        config = uvicorn.Config(
            app := create_app(lang),
            log_level="error",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=10,
        )
        config.load()
        app.state.plans.jobs.start("warm up", lambda progress: _warm_up(lang, progress))
        ready(f"http://{ADDRESS}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
