"""Reading and working a widget's output area, as a user sees it."""

import re
from contextlib import suppress

from playwright.sync_api import Error

from .lab import wait_until


def node(output, side, number):
    return output.locator(f'.dl-picture [data-side="{side}"][data-node="{number}"]')


def labels(output, side, layer="picture"):
    return output.locator(f'.dl-{layer} .dl-labels[data-side="{side}"] text')


def measure(output, name, part="value"):
    return output.locator(f'[data-measure^="{name}"] .dl-{part}')


def press(output, button):
    output.get_by_role("button", name=re.compile(rf"\b{button}")).click()


def leaves_on_screen(output, side):
    """The labels of one side from top to bottom, by where they are drawn."""
    places = "(texts) => texts.map((text) => [text.getBoundingClientRect().y, text.textContent])"
    return tuple(text for _, text in sorted(labels(output, side).evaluate_all(places)))


def wait_for_leaves(output, side, leaves):
    def agrees(shown):
        return len(shown) == len(leaves) and all(
            text == leaf or (text.endswith("…") and leaf.startswith(text[:-1]))
            for text, leaf in zip(shown, leaves, strict=True)
        )

    wait_until(lambda: leaves_on_screen(output, side), agrees)
    output.locator(".dl-moving").wait_for(state="detached")


def centre(element):
    """A redrawing may replace the element at any moment, so it is sought until it has a box."""

    def find_box():
        with suppress(Error):
            element.scroll_into_view_if_needed()
            return element.bounding_box()

    box = wait_until(find_box)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def open_menu(output, side, number):
    node(output, side, number).click(button="right")
    return output.get_by_role("menu")


def choose(output, side, number, item):
    open_menu(output, side, number).get_by_role("menuitem", name=item).first.click()
