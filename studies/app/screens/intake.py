"""The two ways in which a table comes in: as a file, and as pasted cells."""

import json

from studies.app.screens.parts import tag


def intake(what: str, sample: str, work: str = "") -> None:
    """What arrives goes to that work, or else to a new one."""
    to = json.dumps(work)
    with tag("div.intake", data_work=work):
        with tag("label.drop"):
            tag("strong", f"Drop {what} here")
            tag("span", "Excel or CSV. Your file is never changed.")
            tag("span.as-button", "Choose a file")
            field = tag("input", type="file", aria_label=f"Choose {what}")
            field.on("change", js_handler=f"(event) => sendChosen(event.target, {to})")
        with tag("div.paste"):
            with tag("label"):
                tag("strong", "Or paste cells, with their headers")
                box = tag("textarea", placeholder=sample, spellcheck="false", wrap="off")
                box.on("paste", js_handler=f"(event) => sendPasted(event, {to})")
            send = tag("button", "Read the cells", type="button")
            send.on("click", js_handler=f"(event) => sendTyped(event.target, {to})")
