"""Starting the Streamlit server: on this machine only, and sending nothing anywhere."""

import os
import socket
import sys
import threading
import time
import webbrowser

from forecasting import bundled
from forecasting.errors import InputError
from forecasting.store.folder import Folder
from forecasting.workspace import WORKSPACE_VARIABLE

LOOPBACK = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def launch(folder: Folder, port: int | None, open_browser: bool) -> None:
    """Serve until interrupted, in this process, so that stopping the command stops the server."""
    folder.manifest()  # a damaged or newer workspace is refused here rather than on every page
    port = _free_port(port)
    os.environ[WORKSPACE_VARIABLE] = str(folder.path)
    # Flags outrank a user's own Streamlit settings. The theme is in .streamlit/ beside app.py.
    flags = {
        "server.address": LOOPBACK,
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
    }
    address = f"http://{LOOPBACK}:{port}"
    print(f"Spikecast is at {address}  (Ctrl+C stops it)", flush=True)
    if open_browser and _has_screen():
        threading.Thread(target=_open_when_ready, args=(address, port), daemon=True).start()
    from streamlit.web import cli

    options = [f"--{name}={value}" for name, value in flags.items()]
    cli.main(["run", str(bundled.ROOT / "app.py"), *options], prog_name="spikecast")


def _free_port(wanted: int | None) -> int:
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((LOOPBACK, port)).close()
        except OSError:
            continue
        return port
    raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.")


def _has_screen() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _open_when_ready(address: str, port: int) -> None:
    for _ in range(150):
        try:
            socket.create_connection((LOOPBACK, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(address)
            return
