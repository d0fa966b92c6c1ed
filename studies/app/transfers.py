"""What passes between page and server as files: uploads, downloads, and the page's own scripts.

They go by HTTP, since a message on the page's socket holds only 1 MB. NiceGUI's own upload would
put a large file in the system's temporary folder, and checks its size only in the browser.
"""

import functools
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, JSONResponse, Response
from starlette.requests import ClientDisconnect

from evaluators.errors import InputError
from studies.app.work.bench import Bench
from studies.formats.tables.sources.long_tables import MAX_LONG_FILE
from studies.formats.text.contents import MEGABYTE
from studies.output.charts import SHARE_COLOURS
from studies.output.files.drafts import disk_errors
from studies.output.report import page as report
from studies.output.report.plotly_script import plotly_script

LARGEST_UPLOAD = MAX_LONG_FILE  # of a stop log; each reader then applies its own limits
_BROWSER, _REPORT = Path(__file__).parent / "browser", Path(report.__file__).parent
_FROM_THE_REPORT = "Designs, FrontPlot, element, fittedChart, showDesign"


def routes(bench: Bench) -> APIRouter:
    router = APIRouter()

    @router.post("/upload")
    async def upload(request: Request, name: str, work: str = "") -> Response:
        try:
            return JSONResponse(await _received(bench, request, name, work))
        except InputError as error:
            return JSONResponse({"error": str(error)}, 413 if "limit" in str(error) else 400)
        except ClientDisconnect:
            return Response(status_code=400)

    @router.get("/files/{work}/{names:path}")
    def download(work: str, names: str) -> Response:
        try:
            path = bench.project(work).path(*names.split("/"))
        except InputError:
            return Response(status_code=404)
        name = "_".join([work, *names.replace("_results/", "/").split("/")])
        fresh = {"Cache-Control": "no-store"}
        return (
            FileResponse(path, filename=name, headers=fresh)
            if path.is_file()
            else Response(status_code=404)
        )

    @router.get("/page/{name}")
    def part(name: str) -> Response:
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        text = _parts().get(name)
        kept = {"Cache-Control": "private, max-age=86400"} if name == "plotly.js" else {}
        return Response(text, 200 if text else 404, kept, kind)

    return router


async def _received(bench: Bench, request: Request, name: str, work: str) -> dict[str, str]:
    """The file goes straight to the originals of that work, or of a new one."""
    too_large = InputError(
        f"{name[:100]}: the file is larger than the limit of {LARGEST_UPLOAD / MEGABYTE:g} MB. "
        "Check that it is the right file, and save only what is needed."
    )
    if int(request.headers.get("content-length", 0)) > LARGEST_UPLOAD:
        raise too_large
    project = bench.project(work) if work else bench.new_project(name)
    path = project.new_original(name)
    try:
        with disk_errors(path), path.open("wb") as file:
            async for chunk in request.stream():
                if file.tell() + len(chunk) > LARGEST_UPLOAD:
                    raise too_large
                file.write(chunk)
    except BaseException:
        path.unlink()
        bench.discard_if_empty(project)
        raise
    return {"work": project.name, "file": path.name}


@functools.cache
def _parts() -> dict[str, str]:
    """The report's scripts and style come as they are, so that both draw the same pictures."""

    def text(path: Path) -> str:
        return path.read_text(encoding="utf-8")

    scripts = [text(_REPORT / "scripts" / f"{n}.js") for n in report.SCRIPTS if n != "start"]
    colours = [f".{share} {{ background: {colour}; }}" for share, colour in SHARE_COLOURS.items()]
    styles = [text(_REPORT / "style.css"), *colours, text(_BROWSER / "style.css")]
    return {
        "plotly.js": plotly_script(),
        "report.js": "\n".join([*scripts, f"export {{ {_FROM_THE_REPORT} }};"]),
        "page.js": f"const LARGEST_UPLOAD = {LARGEST_UPLOAD};\n{text(_BROWSER / 'page.js')}",
        "style.css": "\n".join(styles),
    }
