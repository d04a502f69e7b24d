from playwright.sync_api import expect


def test_the_slider_turns_the_embedding(notebook):
    (output,) = notebook.run("angles = dl.widgets.AngleExplorer(trees['geologist'], 29)\nangles")
    picture = output.locator("img.widget-image")
    expect(picture).to_be_visible()
    before = picture.get_attribute("src")
    output.get_by_role("slider").press("ArrowRight")
    notebook.expect("angles.angle", 30)
    expect(picture).not_to_have_attribute("src", before)
