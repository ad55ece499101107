import base64
import itertools
import json
import re
from dataclasses import replace

import pytest

from cobra_matcher.model.results import Entry
from tests.report import samples
from tests.report.rendering import audit_page, compare_page
from tests.report.samples import entry, messy, renamed

pytestmark = pytest.mark.browser

PHONE, A4, DESKTOP = 340, 688, 1100
PAGES = {
    "stable": lambda: audit_page(samples.stable()),
    "messy": lambda: audit_page(renamed(messy(), lambda name: name + "W" * 300), title="W" * 300),
    "crowded": lambda: compare_page(samples.crowded(), paper_tracks={"P1": ("W" * 300,)}),
}
BOXES = "return [...document.querySelectorAll(arguments[0])].map(e => e.getBoundingClientRect())"


@pytest.mark.parametrize("page", PAGES)
def test_a_page_loads_nothing_but_itself(show, page):
    browser = show(PAGES[page]())
    events = [json.loads(line["message"])["message"] for line in browser.get_log("performance")]
    urls = [e["params"]["request"]["url"] for e in events if e["method"].endswith("WillBeSent")]
    assert [url for url in urls if not url.startswith("data:")] == [browser.current_url]
    # A load that the page's policy stopped would show here.
    assert browser.get_log("browser") == []
    for link in browser.find_elements("css selector", "a"):
        assert browser.find_elements("css selector", link.get_dom_attribute("href"))


@pytest.mark.parametrize(
    ("width", "media"), [(PHONE, "screen"), (A4, "print"), (DESKTOP, "screen")]
)
@pytest.mark.parametrize("page", PAGES)
def test_nothing_sticks_out_sideways(show, page, width, media):
    browser = show(PAGES[page](), width, media)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert min(box["left"] for box in browser.execute_script(BOXES, "svg text, td, p")) >= 0


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_names_in_the_plot_do_not_overlap(show, width):
    boxes = show(PAGES["crowded"](), width).execute_script(BOXES, ".names p")
    assert len(boxes) == 7
    for a, b in itertools.combinations(boxes, 2):
        beside = a["right"] <= b["left"] or b["right"] <= a["left"]
        assert beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_no_label_of_a_chart_is_cut(show, width):
    for entries in (samples.comparison(), samples.crowded()):
        browser = show(compare_page(entries), width)
        plot = browser.find_element("css selector", "#tradeoff figure").text
        assert all(e.name.rpartition("/")[2] in plot for e in entries if e.audit)
        assert max(box["right"] for box in browser.execute_script(BOXES, "figure *")) <= width


@pytest.mark.parametrize("audit", [samples.stable(), samples.blocked(), messy()])
def test_the_three_answers_fit_the_first_screen(show, audit):
    [command] = show(audit_page(audit)).execute_script(BOXES, "#next pre")
    assert command["bottom"] < 800


@pytest.mark.parametrize("width", range(PHONE, 460, 30))
def test_no_line_ends_inside_a_flag(show, width):
    browser = show(audit_page(samples.blocked(warnings=("Give --max_papers_default.",) * 2)), width)
    lines_of_each_flag = """
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), lines = [];
        while (texts.nextNode()) for (const flag of texts.currentNode.data.matchAll(/--\\w+/g)) {
            const range = new Range();
            range.setStart(texts.currentNode, flag.index);
            range.setEnd(texts.currentNode, flag.index + flag[0].length);
            lines.push(range.getClientRects().length);
        }
        return lines"""
    assert {*browser.execute_script(lines_of_each_flag)} == {1}
    assert browser.find_element("css selector", "#next pre").text.endswith("20 --output revised")


def test_the_plot_has_alpha_across_and_the_total_up(show):
    browser = show(compare_page(samples.comparison()))
    tpms, pr4a, cobra, plus = browser.execute_script(BOXES, ".mark rect, .mark circle")
    assert plus["left"] == cobra["left"] < pr4a["left"] < tpms["left"]
    assert tpms["top"] < plus["top"] < pr4a["top"] < cobra["top"]


def test_every_chart_has_a_name_for_screen_readers(show):
    charts = show(compare_page(samples.comparison())).find_elements("tag name", "svg")
    assert len(charts) == 1 + 4 * 2
    for chart in charts:
        assert chart.aria_role in ("img", "image")
        assert "score" in chart.accessible_name or "loads" in chart.accessible_name


@pytest.mark.parametrize(
    "markup",
    [
        "<script>document.title='x'</script><u>",
        "\"'><u onclick=x>&amp;",
        "</title></style></desc></svg><u>",
        "{{ 7 * 7 }}{% raw %}<!--",
    ],
)
def test_ids_titles_and_file_names_stay_text(show, markup):
    def pages(extra):
        audit = replace(
            renamed(messy(), lambda name: name + extra), warnings=(extra,), rules=(extra,)
        )
        entries = [entry(f"{extra:.12}", audit), Entry(f"{extra}!", None, None, extra)]
        labels = {
            "titles": dict.fromkeys(audit.paper_scores, f"Title {extra}"),
            "names": dict.fromkeys(audit.loads, f"Name {extra}"),
            "paper_topics": dict.fromkeys(audit.paper_scores, (f"Topic {extra}",)),
        }
        return audit_page(audit, extra, **labels), compare_page(entries, extra, **labels)

    shape = "return [...document.all].map(e => [e.tagName, ...e.getAttributeNames()].join())"
    for plain, hostile in zip(pages("plain"), pages(markup), strict=True):
        expected = show(plain).execute_script(shape)
        browser = show(hostile)
        assert browser.execute_script(shape) == expected
        assert browser.title == markup
        shown = browser.execute_script("return document.body.innerText")
        assert all(f"{start}{markup}" in shown for start in ("P7", "Title ", "Name ", "Topic "))


def test_an_audit_prints_on_a_few_pages(show):
    pdf = base64.b64decode(show(audit_page(messy())).print_page())
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 9  # with the whole assignment
