"""What a page shows."""


def box(page, selector):
    return page.locator(selector).evaluate(
        "node => { const {x, y, width, height} = node.getBBox(); return {x, y, width, height}; }"
    )


def shapes_in(page, *layers):
    return [page.locator(f"#map > path.{layer}").get_attribute("d").count("M") for layer in layers]


def listed_sites(page):
    return page.locator("#site-rows th bdi").all_text_contents()


def pins(page):
    """The first to be built is drawn last, on top."""
    return page.locator("#map .pin").all_text_contents()[::-1]


def point_at(page, point):
    """Moves the mouse to the dot of the point in this row, and gives the tooltip's last line."""
    x, y = page.evaluate(f"planMap.dots[{point}].at")
    page.locator("#map").hover(position={"x": x, "y": y})
    return page.locator("#tooltip").inner_text().split("\n")[-1]
