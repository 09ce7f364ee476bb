import html
import json
import re
import shutil
import subprocess

import pytest

import splitbench

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    *("--headless", "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--enable-logging=stderr"),
)
WIDTHS = (1280, 360)
# A window cannot be as narrow as a phone, so the page is put in frames.
PROBE = """<pre></pre><script>
addEventListener("load", () => {
  console.log("probing");
  const seen = [...document.querySelectorAll("iframe")].map(({ contentDocument: page }) => {
    const table = page.querySelector("table.ranking");
    const shown = () => [...table.tBodies[0].rows].filter(row => !row.hidden);
    const column = index => shown().map(row => row.cells[index].textContent);
    const sorted = index => (table.querySelectorAll("th button")[index].click(), column(index));
    const found = { names: sorted(1), rising: sorted(2), falling: sorted(2) };
    const filter = page.querySelector("input");
    filter.value = "UPWIND+1";
    filter.dispatchEvent(new Event("input"));
    return {
      ...found, filtered: column(1), width: page.defaultView.innerWidth,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      images: [...page.images].map(image => image.naturalWidth),
    };
  });
  document.querySelector("pre").textContent = JSON.stringify(seen);
});
</script>"""

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium")


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    case = splitbench.scenario(name="<script>alert(1)</script>" + "x" * 50, emission=[0, 9, 0, 0], dry=0.02, steps=200)
    schemes = ["upwind", "centred-explicit", "minmod", "lax-wendroff"]
    splitbench.report(folder / "report.html", scheme=schemes, scenario=case, courant=0.9)
    page = html.escape((folder / "report.html").read_text(encoding="utf-8"))
    frames = "".join(f'<iframe width="{width}" height="800" srcdoc="{page}"></iframe>' for width in WIDTHS)
    (probe := folder / "probe.html").write_text(f'<!doctype html><meta charset="utf-8">{frames}{PROBE}', "utf-8")
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={folder / 'profile'}", "--dump-dom", probe.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    seen = json.loads(html.unescape(re.search(r"<pre>(.*?)</pre>", done.stdout)[1]))
    return seen, [line for line in done.stderr.splitlines() if "CONSOLE" in line]


def test_the_page_fits_a_desktop_and_a_phone(visit):
    assert [(view["width"], view["overflow"]) for view in visit[0]] == [(width, 0) for width in WIDTHS]


def test_the_images_load_and_the_console_is_quiet(visit):
    seen, console = visit
    assert all(len(view["images"]) == 3 and min(view["images"]) > 0 for view in seen)
    assert ["probing" in line for line in console] == [True]


def test_columns_sort_and_what_blew_up_stays_last(visit):
    for view in visit[0]:
        assert view["names"][0] == "centred-explicit+1+classic"
        for order, sign in (("rising", 1), ("falling", -1)):
            numbers = [sign * float(text.rstrip("*~#^")) for text in view[order] if text != "blow-up"]
            assert numbers == sorted(numbers)
            assert set(view[order][len(numbers) :]) == {"blow-up"}


def test_rows_can_be_filtered(visit):
    assert sorted(visit[0][0]["filtered"]) == ["upwind+1+classic", "upwind+1+exponential"]
