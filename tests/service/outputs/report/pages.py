"""A report's text and data, without a browser."""

import html
import json
import re

from fmclp_service.outputs.account.account import Account
from fmclp_service.outputs.report import render_report
from fmclp_worker.model.options import Options
from tests.service.outputs.builders import VILLAGE_PLANS, make_result


def report(instance, plans=VILLAGE_PLANS, options=None, **fields):
    options = options or Options(fields.get("method", "complete"))
    solved = instance.crisp() if options.method == "crisp" else instance
    return render_report(Account(instance, options, make_result(solved, plans, **fields)))


def text_of(page, element_id, until=None):
    """With a space between cells and blocks. `until` ends an element that has others of its tag inside."""
    end = until or r"</\1>"
    inner = re.search(rf'<(\w+) id="{element_id}".*?>(.*?){end}', page, re.DOTALL)[2]
    spaced = re.sub(r"</?(t[dh]|d[dt]|li|small|p)\b", r" \g<0>", inner)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", spaced)).split())


def header_of(page):
    """The decision, and the card of its figures."""
    return (
        f"{text_of(page, 'summary', until='</header>')} {text_of(page, 'figures').partition('is proven ')[2]}"
    )


def data_of(page):
    return json.loads(re.search(r'<script id="data".*?>(.*?)</script>', page, re.DOTALL)[1])
