"""Each fast filter and threshold, held to a literal version of its formula."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from glyphline import Image, Mask, Pipeline, Recipe, RecipeError
from glyphline_plugins import strips
from glyphline_plugins.enhance import closing as closing_module
from glyphline_plugins.enhance.clahe import clahe
from glyphline_plugins.enhance.closing import closing, disc_closing, log, stroke_radius
from glyphline_plugins.enhance.flatten import flatten
from glyphline_plugins.enhance.mdob import difference_of_boxes, dog, mdob
from glyphline_plugins.threshold import nearest_edge as nearest_edge_module
from glyphline_plugins.threshold._edges import level_across, stroke_edge_map
from glyphline_plugins.threshold.fixed import fixed
from glyphline_plugins.threshold.nearest_edge import nearest_edge, nearest_edge_ink
from glyphline_plugins.threshold.otsu import otsu_ink
from glyphline_plugins.threshold.sauvola import sauvola_ink
from glyphline_plugins.threshold.stroke_edges import stroke_edges
from glyphline_plugins.threshold.ternary import open_contours, ternary_labels
from glyphline_plugins.threshold.trinary import local_mean, trinary_labels

pictures = arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=20), fill=st.nothing())


def grain(shape=(40, 50), least=0):
    return np.random.default_rng(0).integers(least, 256, shape, dtype=np.uint8)


def windows(grey, size, mode):
    return sliding_window_view(np.pad(grey.astype(float), size // 2, mode), (size, size))


def bars(depths, width=4, paper=220):
    """Upright strokes, 40 pixels apart from x = 20."""
    page = np.full((60, 40 * len(depths)), paper, np.uint8)
    for number, depth in enumerate(depths):
        page[10:50, 20 + 40 * number :][:, :width] = paper - depth
    return page


def test_mdob_is_the_largest_normalised_difference_of_box_means():
    grey, boxes = grain(least=60), [(1, 7), (3, 15)]
    mean = {size: windows(grey, size, "reflect").mean(axis=(2, 3)) for size in (1, 3, 7, 15)}
    literal = np.max([np.maximum(0, mean[M] - mean[m]) / mean[M] for m, M in boxes], axis=0)
    assert difference_of_boxes(grey, boxes) == pytest.approx(255 * literal, abs=2.5)


@pytest.mark.parametrize("boxes", [[], [[4, 9]], [[9, 3]], [[-1, 3]], [[3]]])
def test_wrong_boxes_are_refused(boxes):
    with pytest.raises(RecipeError, match="boxes"):
        Pipeline(Recipe.of({"use": "mdob", "boxes": boxes}, "otsu"))


@pytest.mark.parametrize("enhance", [mdob, dog, flatten, lambda image: closing(log(image))])
def test_a_stroke_comes_out_as_dark_in_shadow_as_in_light(enhance):
    lit = bars([140] * 3)
    row = enhance(Image(np.hstack([lit, lit // 3]))).pixels[30].astype(int)
    assert row[61] == pytest.approx(row[181], abs=20)
    assert max(row[61], row[181]) < 140 < 245 < min(row[42], row[202])


def test_clahe_raises_faint_contrast():
    faint = grain((128, 128)) // 16 + 100
    assert clahe(Image(faint), tiles=2).pixels.std() > 2 * faint.std()


@given(pictures, st.integers(0, 255), st.sampled_from([3, 7]))
def test_ternary_follows_the_papers_pseudocode(grey, gamma, window):
    around = windows(grey, window, "edge")
    least, most = around.min(axis=(2, 3)), around.max(axis=(2, 3))
    decided = np.where(grey < (least + most) / 2, Mask.INK, Mask.BACKGROUND)
    literal = np.where(most - least < gamma, Mask.UNKNOWN, decided)
    assert np.array_equal(ternary_labels(grey, gamma, window), literal)


@pytest.mark.parametrize(
    ("action", "kept"),
    [("drop", [1, 0, 0, 0]), ("close", [1, 1, 0, 1]), ("keep", [1, 1, 1, 1])],
)
def test_open_contours_are_dropped_closed_or_kept(action, kept):
    labels = np.full((20, 50), Mask.BACKGROUND, np.uint8)
    labels[5:15, 2:10] = labels[5:15, 15:20] = labels[5:15, 25:30] = labels[:9, 40:42] = Mask.INK
    labels[8:12, 4:8] = Mask.UNKNOWN  # the inside of a wide stroke
    labels[8:10, 20] = labels[5:15, 30] = Mask.UNKNOWN  # a short gap and a long one
    result = open_contours(Mask(labels, Image(labels)), action=action, gap=3)
    assert result.ink[8, [5, 17, 27, 40]].tolist() == kept
    assert Mask.UNKNOWN not in result.labels


@given(pictures, st.integers(1, 12))
def test_the_disc_closing_is_a_maximum_then_a_minimum_over_the_disc(grey, radius):
    y, x = np.ogrid[-radius : radius + 1, -radius : radius + 1]
    literal = grey
    for extreme, outside in ((np.max, 0), (np.min, 255)):
        around = sliding_window_view(
            np.pad(literal, radius, constant_values=outside), (x.size,) * 2
        )
        literal = extreme(around[:, :, x**2 + y**2 <= radius**2], axis=2)
    assert np.array_equal(disc_closing(grey, radius), literal)


def test_working_in_pieces_changes_nothing(monkeypatch):
    def results(grey):
        return disc_closing(grey, 3), ternary_labels(grey, 200, 5), trinary_labels(grey, 4, 90, 2)

    whole = results(grain((90, 30)))
    monkeypatch.setattr(strips, "STRIP_PIXELS", 100)
    monkeypatch.setattr(closing_module, "STRIP_PIXELS", 100)
    assert np.array_equal(results(grain((90, 30))), whole)


@pytest.mark.parametrize("width", [2, 3, 5, 9, 14, 27])
def test_the_estimated_disc_is_wider_than_the_strokes_but_not_vast(width):
    page = np.tile(np.repeat(np.uint8([220, 40]), [4 * width + 1, width]), (200, 8))
    assert width < 2 * stroke_radius(page) <= 5 * width


@pytest.mark.parametrize(("exact_pixels", "slack"), [(10**6, 0.3), (0, 3)])
def test_each_pixel_is_judged_by_its_nearest_edge(monkeypatch, exact_pixels, slack):
    monkeypatch.setattr(nearest_edge_module, "_EXACT_PIXELS", exact_pixels)
    grey = cv2.resize(grain((7, 9)), (63, 49), interpolation=cv2.INTER_CUBIC)
    edges = stroke_edge_map(grey, 20)
    distances = np.linalg.norm(
        np.indices(grey.shape)[..., None] - np.argwhere(edges).T[:, None, None], axis=0
    )
    about_nearest = distances <= distances.min(axis=2, keepdims=True) + slack
    darker = grey[..., None] < level_across(grey, 0.5)[edges]
    ink = nearest_edge_ink(grey, 20, 0.5, reach=99)
    assert (about_nearest & (darker == ink[..., None])).any(axis=2).all()


def test_the_nearest_edge_finds_strokes_of_any_depth_which_one_level_cannot():
    page = Image(bars([200, 90]))
    assert np.array_equal(nearest_edge(page).ink, page.grey < 220)
    assert fixed(page, level=120).ink[30, [21, 61]].tolist() == [True, False]


def test_flat_parts_far_from_an_edge_are_ground():
    halves = Image(np.repeat(np.uint8([[30, 220]]), 50, axis=1).repeat(9, axis=0))
    assert nearest_edge(halves, reach=10).ink[4, [5, 45, 55]].tolist() == [False, True, False]


@pytest.mark.parametrize("threshold", [nearest_edge, stroke_edges])
def test_blank_grainy_paper_has_no_ink(threshold):
    paper = np.random.default_rng(0).normal(200, 6, (200, 200)).astype(np.uint8)
    assert not threshold(flatten(Image(paper))).ink.any()


def test_stroke_edges_keeps_grey_print_and_drops_a_stain_as_dark():
    stain = cv2.GaussianBlur(
        cv2.circle(np.zeros((60, 160), np.uint8), (125, 30), 16, 170, -1), (0, 0), 6
    )
    print_ = bars([220, 110, 0, 0])
    assert np.array_equal(stroke_edges(Image(print_ - stain)).ink, print_ < 220)


def test_sauvola_follows_its_formula():
    grey = grain()
    around = windows(grey, 9, "reflect")
    level = around.mean(axis=(2, 3)) * (1 + 0.3 * (around.std(axis=(2, 3)) / 128 - 1))
    assert np.array_equal(sauvola_ink(grey, 9, 0.3), grey < level)


def test_otsu_minimises_the_variance_within_the_classes():
    grey = grain() // 3 + (grain().T.reshape(40, 50) > 170) * np.uint8(120)
    level = min(
        range(grey.min(), grey.max()),
        key=lambda t: sum(part.var() * part.size for part in (grey[grey <= t], grey[grey > t])),
    )
    assert np.array_equal(otsu_ink(grey), grey <= level)


@pytest.mark.parametrize("sigma", [3, 10, 40])
def test_the_reduced_blur_is_close_to_a_true_gaussian(sigma):
    grey = cv2.resize(grain((12, 16)), (320, 240))
    assert abs(local_mean(grey, sigma) - ndimage.gaussian_filter(grey / 1, sigma)).max() < 4


def test_without_seams_trinary_is_the_papers_comparison():
    grey = grain()
    difference = grey.astype(int) - local_mean(grey, 3)
    literal = np.select(
        [difference <= -20, difference >= 20], [Mask.INK, Mask.BACKGROUND], Mask.UNKNOWN
    )
    assert np.array_equal(trinary_labels(grey, 3, 20, seam=0), literal)


@pytest.mark.parametrize("radius", [33, 40, 63, 80, 160])
def test_a_large_closing_is_a_closing_by_nearly_its_disc(radius):
    y, x = np.ogrid[-2 * radius : 2 * radius, -2 * radius : 2 * radius]
    small, large = (np.uint8(200) * (np.hypot(x, y) > share * radius) for share in (0.92, 1.02))
    assert disc_closing(small, radius).min() == 200
    assert (disc_closing(large, radius) == 0).sum() > 0.9 * (large == 0).sum()
    noisy = large + np.random.default_rng(0).integers(0, 50, large.shape, np.uint8)
    closed = disc_closing(noisy, radius)
    assert (closed >= noisy).all()
    assert np.array_equal(disc_closing(closed, radius), closed)
