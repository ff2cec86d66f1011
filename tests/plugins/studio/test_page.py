"""The page, in Chromium and Firefox at a laptop's size, against the real command."""

import os
import random
import re
import shutil
import socket
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from loopback import until
from plugins.studio import shades
from plugins.teaching.test_teach import drawn, texts, write_set

expect = pytest.importorskip("playwright.sync_api").expect
browsing = pytest.importorskip("examples.browser")

RECIPE = """\
# Tells dark from light.
version = 1

# Colour says nothing here.
[[step]]
use = "grey"

[[step]]
use = "shade"
limit = 100  # half way, roughly
"""
OTHER = 'step = [{ use = "markup" }]\n'
PLUGIN = "--plugin", shades.__file__
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def workplace(folder):
    shutil.rmtree(folder / "shades", ignore_errors=True)
    shades.make_folder(folder / "shades")
    for old in (*folder.glob("*.toml"), *Path(os.environ["XDG_STATE_HOME"]).glob("*/studio-*")):
        old.unlink()
    (folder / "shade.toml").write_text(RECIPE)
    (folder / "other.toml").write_text(OTHER)
    return folder


def start(folder, *options):
    return browsing.studio("shades", "-r", "shade.toml", *PLUGIN, *options, folder=folder)


@pytest.fixture(
    scope="module", params=["chromium", pytest.param("firefox", marks=pytest.mark.slow)]
)
def browser(request):
    if not getattr(browsing, request.param.upper()):
        pytest.skip(f"{request.param} is not installed")
    with getattr(browsing, request.param)() as browser:
        yield browser


slow = pytest.mark.parametrize("browser", ["chromium"], indirect=True, scope="module")
"""For long tests of what does not depend on the browser."""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = workplace(tmp_path_factory.mktemp("work"))
    with start(folder) as address:
        yield SimpleNamespace(folder=folder, address=address, table=folder / "shades/labels.tsv")


@pytest.fixture
def blank(browser):
    """A tab with storage of its own, on which no script may fail."""
    faults = []
    with browser.new_context(viewport=browsing.LAPTOP) as context:
        context.set_default_timeout(browsing.PATIENCE)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not faults


@pytest.fixture
def page(blank, served):
    """An open page. Nothing may be fetched from elsewhere."""
    workplace(served.folder)
    fetched = []
    blank.on("request", lambda request: fetched.append(request.url))
    blank.goto(served.address)
    expect(blank.locator(".reading .text")).to_have_text("dark")
    yield blank
    assert not [url for url in fetched if not url.startswith((served.address, "data:"))]


def tab_to(page, target, key="Tab"):
    """Reach an element as someone with no mouse would."""
    element = target.element_handle()
    for _ in range(80):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail(f"the keyboard cannot reach {target}")


def steps(page):
    return page.locator("#steps li .title > b")


def enter(page, control, text):
    """Press real keys: Firefox reports no change of a box that a script has filled."""
    page.get_by_role("textbox", name=control).press("Control+a")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def truly(page):
    return page.get_by_label("What it truly says")


def toml(page):
    return page.get_by_label("The recipe as TOML")


def test_a_whole_edit_by_keyboard(page, served, cli):
    press, write = page.keyboard.press, page.keyboard.type
    figure = page.locator("#score .figure b").first
    expect(figure).to_have_text("66.7")

    tab_to(page, page.get_by_label("Add a step before shade"))
    press("Enter")
    expect(page.get_by_role("option", name=re.compile("^invert"))).to_be_attached()
    expect(page.get_by_role("option", name=re.compile("^otsu"))).to_have_count(0)
    write("dim")
    press("Enter")
    expect(steps(page)).to_have_text(["grey", "dim", "shade"])
    expect(page.locator("#stages figure > b")).to_have_text(["grey", "dim", "shade"])
    expect(page.locator("#cost")).to_contain_text("ran 2 of 3 steps")
    expect(figure).to_have_text("100")
    expect(page.get_by_role("option", name="b.png, won")).to_be_visible()

    press("Alt+ArrowUp")
    expect(steps(page)).to_have_text(["dim", "grey", "shade"])
    tab_to(page, page.get_by_role("slider", name="by"))
    press("End")
    expect(page.get_by_role("textbox", name="by")).to_have_value("100")
    expect(page.get_by_role("option", name="c.png, lost")).to_be_visible()

    tab_to(page, page.get_by_role("option", name="a.png"), "Shift+Tab")
    press("End")
    expect(page.locator(".reading .text")).to_have_text("light")
    tab_to(page, page.get_by_label("Correct light"))
    press("Enter")
    write("pale")
    press("Enter")
    expect(figure).to_have_text("50")
    assert (served.folder / "shades/labels.tsv").read_text() == f"{shades.LABELS}d.png\tpale\t\n"

    press("Control+s")
    write("other.toml")
    press("Enter")
    expect(page.get_by_role("alert")).to_have_text("other.toml already exists")
    assert (served.folder / "other.toml").read_text() == OTHER
    press("Control+a")
    write("dimmer.toml")
    press("Enter")
    expect(page.get_by_text("glyphline read IMAGE --recipe dimmer.toml --plugin")).to_be_visible()
    wanted = RECIPE.replace("# Colour", '[[step]]\nuse = "dim"\nby = 100\n\n# Colour')
    expect(toml(page)).to_have_value(wanted)
    assert (served.folder / "dimmer.toml").read_text() == wanted
    done = cli("read", "shades/c.png", "-r", "dimmer.toml", *PLUGIN, cwd=served.folder)
    assert done.stdout == "dark\n"


def test_the_toml_and_the_controls_keep_in_step_and_errors_show_at_their_step(page):
    card = page.locator("#steps .node.wrong")
    toml(page).fill(RECIPE.replace("100", "10"))
    expect(page.locator(".reading .text")).to_have_text("light")
    browsing.step_heading(page, "shade").click()
    expect(page.get_by_role("slider", name="limit")).to_have_value("10")

    enter(page, "limit", "999")
    expect(card.locator(".control .problem")).to_contain_text("limit = 999: should be less")
    expect(page.locator(".reading")).to_have_count(0)
    expect(toml(page)).to_have_value(RECIPE.replace("100", "999"))
    page.get_by_label("Reset limit").click()
    expect(card).to_have_count(0)
    expect(toml(page)).to_have_value(RECIPE.replace("limit = 100  ", ""))
    enter(page, "limit", "1,000")
    expect(page.locator(".control .problem")).to_contain_text("1,000 is not a value")
    enter(page, "limit", "0,5")
    expect(toml(page)).to_have_value(re.compile(r"limit = 0\.5"))
    page.get_by_label("Reset limit").click()
    expect(card).to_have_count(0)

    page.get_by_label("Try several values of limit").click()
    expect(page.locator("#stages summary")).to_have_count(3)
    expect(page.locator("#stages .kept summary")).to_contain_text("shade.limit = 74: dark")

    toml(page).fill(RECIPE.replace('"grey"', '"faulty"'))
    expect(card).to_contain_text(re.compile(r"^faulty.*ZeroDivisionError.*shades\.py, line"))
    toml(page).fill(RECIPE.replace('"grey"', "grey"))
    expect(page.locator("#painted .wrong")).to_have_text(["use = grey"])
    expect(page.locator("#source-problem")).to_contain_text("line 6")
    expect(page.locator("#steps .node, .reading, #stages figure")).to_have_count(0)


def test_steps_are_dragged_removed_and_brought_back_even_after_a_reload(page, browser):
    heading = browsing.step_heading
    if browser.browser_type.name == "chromium":
        heading(page, "grey").drag_to(heading(page, "shade"))
    else:  # Firefox starts no drag for a driven mouse
        heading(page, "grey").press("Alt+ArrowDown")
    expect(steps(page)).to_have_text(["shade", "grey"])
    expect(page.locator("#steps .node.wrong")).to_contain_text("would get readings")
    heading(page, "shade").hover()
    page.get_by_label("Remove shade").dblclick(delay=100)
    expect(steps(page)).to_have_text(["grey"])
    page.reload()
    page.get_by_label("Undo").click()
    expect(steps(page)).to_have_text(["shade", "grey"])


def test_undo_in_the_toml_takes_back_a_controls_change_and_then_the_paste(page):
    pasted = '[[step]]\nuse = "shade"\nlimit = 20\n'
    toml(page).fill(pasted)
    expect(steps(page)).to_have_text(["shade"])
    browsing.step_heading(page, "shade").click()
    page.get_by_role("slider", name="limit").fill("50")
    expect(toml(page)).to_have_value(pasted.replace("20", "50"))
    for key, text in (("Control+z", pasted), ("Control+z", RECIPE), ("Control+Shift+z", pasted)):
        toml(page).press(key)
        expect(toml(page)).to_have_value(text)


def test_two_tabs_share_one_document(page, served):
    other = page.context.new_page()
    other.goto(served.address)
    toml(other).fill(f"{RECIPE}# From the other tab.\n")
    expect(toml(page)).to_have_value(f"{RECIPE}# From the other tab.\n")
    page.get_by_label("Undo").click()
    expect(toml(other)).to_have_value(RECIPE)


@slow
def test_no_edit_or_comment_is_lost_by_any_sequence_of_edits_undos_and_reloads(page, served):
    """The model is the list of versions, the place in it, and what the file holds."""
    choose, versions, now, saved = random.Random(7).choice, [RECIPE], 0, RECIPE
    actions = ["type", "slide", "move", "undo", "undo", "redo", "save"] * 2 + ["reload", "leave"]
    random.Random(1).shuffle(actions)
    for number, action in enumerate(actions):
        before = versions[now]
        if action == "type":
            toml(page).fill(f"{before}# Note {number}.\n")
        elif action in ("slide", "move"):
            if (heading := browsing.step_heading(page, "shade")).get_attribute(
                "aria-expanded"
            ) == "false":
                heading.click()
            if action == "slide":
                page.get_by_role("slider", name="limit").fill(str(choose(range(101, 255))))
            else:
                page.locator(".selected [title^='Move shade']:enabled").click()
        elif action in ("undo", "redo"):
            toml(page).press("Control+z" if action == "undo" else "Control+y")
            now = min(max(now + (1 if action == "redo" else -1), 0), len(versions) - 1)
        elif action == "leave":
            page.get_by_label("Recipe", exact=True).select_option("other.toml")
            expect(steps(page)).to_have_text(["markup"])
            page.reload()
            expect(toml(page)).to_have_value(OTHER)
            page.get_by_label("Recipe", exact=True).select_option("shade.toml")
        elif action == "save":
            toml(page).press("Control+s")
            page.keyboard.press("Enter")
            expect(page.locator("#saving")).to_be_hidden()
            saved = before
        else:
            page.reload()
        if action in ("type", "slide", "move"):
            expect(toml(page)).not_to_have_value(before)
            versions[now + 1 :], now = [toml(page).input_value()], now + 1
            assert set(re.findall("# .*", versions[now])) >= set(re.findall("# .*", before))
            for key, text in (("Control+z", before), ("Control+y", versions[now])):
                toml(page).press(key)  # this also keeps the next edit from joining this one
                expect(toml(page)).to_have_value(text)
        expect(toml(page)).to_have_value(versions[now])
        expect(steps(page)).to_have_text(re.findall('use = "(.*)"', versions[now]))
        expect(page.locator("#edited")).to_be_visible(visible=versions[now] != saved)
        assert (served.folder / "shade.toml").read_text() == saved


def test_a_change_from_another_editor_is_shown_and_never_overwritten_unasked(page, served):
    file, theirs, mine = served.folder / "shade.toml", f"{RECIPE}# 2\n", f"{RECIPE}# Mine.\n"
    file.write_text(f"{RECIPE}# 1\n")
    expect(toml(page)).to_have_value(f"{RECIPE}# 1\n")
    toml(page).fill(mine)
    file.write_text(theirs)
    page.reload()
    expect(page.locator("#banner")).to_contain_text("shade.toml has changed elsewhere")
    toml(page).press("Control+s")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("shade.toml has changed since you opened it")
    assert file.read_text() == theirs
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Load the file").click()
    expect(toml(page)).to_have_value(theirs)
    page.get_by_label("Undo").click()
    expect(toml(page)).to_have_value(mine)


@slow
def test_edits_outlast_the_studio_and_its_port(blank, tmp_path):
    page, folder, mine = blank, workplace(tmp_path), f"{RECIPE}# Typed while it was down.\n"
    with start(folder) as address:
        page.goto(address)
        expect(steps(page)).to_have_text(["grey", "shade"])
    expect(page.locator("#banner")).to_contain_text("not answering")
    toml(page).fill(mine)
    with start(folder) as again:
        assert again == address
        expect(page.locator("#banner")).to_be_empty()
        state = Path(os.environ["XDG_STATE_HOME"])
        until(lambda: any("was down" in file.read_text() for file in state.glob("*/studio-*")))
    with socket.create_server(("127.0.0.1", urlsplit(address).port)), start(folder) as elsewhere:
        page.goto(elsewhere)
        expect(toml(page)).to_have_value(mine)


def test_a_form_opens_with_its_label_and_stays_with_its_row(page, served):
    rows = "file\ttext\na.png\tB9093UEX\na.png\tdork\n"
    served.table.write_text(rows)
    page.reload()
    page.get_by_label("Correct dark").click()
    expect(truly(page)).to_have_value("dork")
    toml(page).fill(RECIPE.replace("100", "10"))
    expect(page.locator(".reading .text")).to_have_text("light")
    truly(page).fill("darker")
    truly(page).press("Enter")
    expect(page.locator(".truth pre")).to_have_text(["B9093UEX", "darker"])

    page.get_by_label("Change label 1").click()
    served.table.write_text(theirs := "file\ttext\na.png\tdarker\n")
    truly(page).press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("nothing was written")
    assert served.table.read_text() == theirs


def test_a_missed_text_gets_a_box_and_a_label_is_removed(page, served):
    page.get_by_label("Labels", exact=True).first.select_option("boxes")
    expect(page.locator("#results")).to_have_attribute("aria-busy", "false")
    page.locator(".frame.drawable").hover()  # waits until the picture has a size and stands still
    frame = page.locator(".frame.drawable").bounding_box()
    for share, button in ((0.25, page.mouse.down), (0.75, page.mouse.up)):
        page.mouse.move(frame["x"] + share * frame["width"], frame["y"] + share * frame["height"])
        button()
    truly(page).fill("שם 12")
    page.keyboard.press("Enter")
    expect(page.locator(".truth pre")).to_have_text(["dark", "שם 12"])
    expect(page.locator(".truth pre").last).to_have_css("direction", "rtl")
    page.get_by_label("Change label 1").click()
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.locator(".truth pre")).to_have_text(["שם 12"])
    assert served.table.read_text("utf-8").split("\n")[1:] == [
        *("b.png\tdark\t", "c.png\tlight\tlast", "a.png\tשם 12\t\t30\t10\t60\t20", "")
    ]


def test_a_folder_is_labelled_by_keyboard_with_the_least_sure_first(page, served):
    served.table.unlink()
    tab_to(page, page.get_by_role("button", name="Label the rest"))
    page.keyboard.press("Enter")
    for name, shown, typed, key in (
        ("b.png", "light", "", "Enter"),
        ("c.png", "light", "", "PageUp"),
        ("b.png", "light", "dark", "Enter"),
        ("c.png", "light", "", "PageDown"),
        ("a.png", "dark", "", "Enter"),
        ("d.png", "light", "pale", "Enter"),
    ):
        expect(page.locator(".caption .name")).to_have_text(name)
        expect(truly(page)).to_be_focused()
        expect(truly(page)).to_have_value(shown)
        page.keyboard.type(typed)
        page.keyboard.press(key)
    expect(page.get_by_text("That was the last image.")).to_be_visible()
    assert served.table.read_text() == "file\ttext\nb.png\tdark\na.png\tdark\nd.png\tpale\n"


def test_a_dropped_image_is_read_and_its_text_stays_text(page, served):
    page.evaluate(DROP, ["notes.txt", list(b"no image")])
    expect(page.get_by_role("alert")).to_contain_text("notes.txt: it is not an image")
    name = "<img src=x>.png"
    page.evaluate(DROP, [name, list(Path(served.folder, "shades/d.png").read_bytes())])
    expect(page.locator(".caption .name")).to_have_text(name)
    toml(page).fill('step = [{ use = "dim", by = { try = [1, 2] } }, { use = "markup" }]')
    for place in (".reading .text", ".reading dt", ".reading dd", ".tag", "#stages pre"):
        expect(page.locator(place).first).to_contain_text(shades.MARKUP)
    expect(page.locator("img[src=x], body script")).to_have_count(0)
    assert page.title() == "Glyphline studio"
    page.locator("#stages figure img").first.click()
    expect(page.locator("#enlarged img")).to_have_js_property("naturalWidth", 120)


@slow
@pytest.mark.slow
def test_a_lesson_is_cancelled_run_and_saved_as_a_recipe_that_reads_the_same(blank, tmp_path, cli):
    page, labels = blank, texts(17)
    write_set(tmp_path / "set", [labels[16], *labels[1:16]], list(map(drawn, labels)))
    (tmp_path / "kept").mkdir()
    with browsing.studio("set", "-r", "word", folder=tmp_path) as address:
        page.goto(address)
        expect(page.locator(".truth")).to_be_visible()
        for name in ("Teach…", "Teach", "Cancel"):
            page.get_by_role("button", name=name, exact=True).click()
        expect(page.get_by_text("It was cancelled")).to_be_visible()
        assert not list(tmp_path.glob("*taught*"))

        page.get_by_role("button", name="Teach", exact=True).click()
        expect(page.locator(".report tr").last).to_contain_text("word, the base160.0%")
        expect(page.locator(".report summary").nth(1)).to_have_text(re.compile(r"[1-9]\d? won"))
        expect(
            page.locator(".report li:visible button", has_text=re.compile(r"^0\.png"))
        ).to_be_visible()
        page.get_by_role("option", name="16.png").click()
        expect(page.locator(".reading .text")).to_have_text(labels[16])
        toml(page).press("Control+s")
        page.keyboard.type("kept/mine.toml")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Saved. Run it with")).to_be_visible()
    done = cli("read", "set/16.png", "-r", "kept/mine.toml", cwd=tmp_path, encoding="utf-8")
    assert done.stdout == f"{labels[16]}\n"
