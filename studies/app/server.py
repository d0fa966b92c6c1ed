"""Serve the workbench on this computer alone, until Ctrl-C."""

import asyncio
import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from evaluators.errors import InputError
from studies.app.guard import Guard
from studies.app.transfers import routes
from studies.app.work.answers import warm_up
from studies.app.work.bench import Bench

_HOST = "127.0.0.1"
_SECONDS_BETWEEN_SAVES = 0.4
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="#0072b2">'
    '<path d="M0 3h6v4h4V3h6v10h-6V9H6v4H0z"/></svg>'
)


def serve(folder: Path, port: int, announce: Callable[[str], None], *, browser: bool) -> None:
    """`announce` is given the page's address, once it answers. Port 0 is any free one."""
    listener = _listening(port)
    port, bench = listener.getsockname()[1], Bench(folder)
    # NiceGUI reads these when it loads. We keep nothing in its storage.
    os.environ.pop("NICEGUI_REDIS_URL", None)
    os.environ |= {"NICEGUI_STORAGE_PATH": str(bench.folder / ".nicegui"), "MATPLOTLIB": "false"}
    from nicegui import app, run, ui

    from studies.app.screens.page import Page

    site = FastAPI(openapi_url=None)
    site.include_router(routes(bench))
    guard = Guard(site, port)

    @ui.page("/", response_timeout=30)
    async def page(work: str = "", step: str = "") -> None:
        await Page(bench).open(work, step)

    def begin() -> None:
        if run.process_pool:  # NiceGUI's, which we never use; Ctrl-C would leave its locks behind
            run.process_pool.shutdown()
            run.process_pool = None
        announce(f"http://{_HOST}:{port}/?token={guard.token}")
        threading.Thread(target=warm_up, name="linewright").start()
        app.timer(_SECONDS_BETWEEN_SAVES, lambda: asyncio.to_thread(bench.save))
        if browser:
            address = f"http://{_HOST}:{port}/?token={guard.ticket}"
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    app.on_startup(begin)
    app.on_shutdown(bench.close)
    ui.run_with(
        site,
        title="Linewright",
        favicon=_ICON,
        language="en-US",
        binding_refresh_interval=None,
        reconnect_timeout=30,
        message_history_length=100,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        guard, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2, workers=1
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used ({os.strerror(error.errno or 0)}). "
            "Choose another with --port, or leave that out."
        ) from None
