"""Slides with text, tables and shapes. Lengths are in points.

PowerPoint fits text to its box only when someone edits it, so sizes are chosen here, for a wide font.
"""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from io import BytesIO
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_CONNECTOR, MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from ...style import BLUE, INK
from ..text import one_line, shortened

WIDTH = 960
HEIGHT = 540
MARGIN = 40
MUTED = "#5d6875"
WHITE = "#ffffff"
TINT = "#f1f4f8"
LETTER_WIDTH = 0.56  # As a share of the font's size.
_LINE_HEIGHT = 1.22
_SMALLEST = 11
_REMARK_HEIGHT = 1.25  # In rows of its table. It holds two lines.
_ALIGNMENTS = {"left": PP_ALIGN.LEFT, "centre": PP_ALIGN.CENTER, "right": PP_ALIGN.RIGHT}
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's "No Style, No Grid".


class Box(NamedTuple):
    """A place on a slide."""

    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        """Its position and size, as python-pptx takes them."""
        return [Pt(length) for length in self]

    def columns(self, number: int, gap: float = 20) -> list["Box"]:
        """So many boxes of equal width, side by side."""
        width = (self.width - gap * (number - 1)) / number
        return [self._replace(left=self.left + index * (width + gap), width=width) for index in range(number)]

    def split(self, height: float, gap: float = 10) -> tuple["Box", "Box"]:
        """Its upper part of this height, and the rest."""
        lower = self._replace(top=self.top + height + gap, height=self.height - height - gap)
        return self._replace(height=height), lower


TITLE = Box(MARGIN, 20, WIDTH - 2 * MARGIN, 60)
BODY = Box(MARGIN, 88, WIDTH - 2 * MARGIN, 414)


def rgb(colour: str) -> RGBColor:
    """A colour such as "#1f5f99", as python-pptx takes it."""
    return RGBColor.from_string(colour[1:].upper())


def letters(width: float, size: float) -> int:
    """How many letters of this size fit on a line."""
    return max(int(width / (size * LETTER_WIDTH)), 2)


class Slide:
    """One slide. Whatever has to be shortened to fit is given whole in its notes."""

    def __init__(self, slide: Any) -> None:
        self.slide = slide
        self.shapes = slide.shapes
        self.shapes.turbo_add_enabled = True  # Or each new shape looks through all the others for its number.

    def note(self, text: str) -> None:
        """Adds a paragraph to the speaker's notes."""
        self.slide.notes_slide.notes_text_frame.add_paragraph().text = one_line(text)

    def label(
        self, box: Box, text: str, size: float, colour: str = INK, bold: bool = False, align: str = "left"
    ) -> None:
        """Adds one line of text, shortened to fit."""
        frame = self.shapes.add_textbox(*box.lengths).text_frame
        _prepare(frame, MSO_ANCHOR.MIDDLE)
        fitted = shortened(text, letters(box.width, size * (1.1 if bold else 1)))
        _write(frame.paragraphs[0], fitted, size, colour, bold, align)

    def paragraphs(
        self, box: Box, texts: Sequence[str], size: float = 16, colour: str = INK, bullets: bool = False
    ) -> None:
        """Adds paragraphs in the largest font that fits, up to `size`."""
        frame = self.shapes.add_textbox(*box.lengths).text_frame
        _prepare(frame, MSO_ANCHOR.TOP)
        self.fill(frame, box._replace(width=box.width - (16 if bullets else 0)), texts, size, colour)
        for paragraph in frame.paragraphs if bullets else ():
            properties = paragraph._p.get_or_add_pPr()
            properties.attrib.update({"marL": str(Pt(16)), "indent": str(-Pt(16))})
            properties.append(bullet := OxmlElement("a:buChar"))
            bullet.set("char", "•")

    def fill(
        self, frame: Any, box: Box, texts: Sequence[str], size: float, colour: str, bold: bool = False
    ) -> None:
        """Writes paragraphs into a text frame. They get smaller, and then shorter, until they fit."""
        whole = [one_line(text) for text in texts if text]
        width = box.width / (1.12 if bold else 1)
        while size > _SMALLEST and _height(whole, width, size) > box.height:
            size -= 1
        fitted = whole
        while _height(fitted, width, size) > box.height and (longest := max(map(len, fitted))) > 40:
            fitted = [shortened(text, int(longest * 0.9), keep_end=False) for text in fitted]
        for index, (text, full) in enumerate(zip(fitted, whole, strict=True)):
            paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
            paragraph.space_before = Pt(size / 2 if index else 0)
            _write(paragraph, text, size, colour, bold)
            if text != full:
                self.note(full)

    def shape(
        self, box: Box, fill: str | None, outline: str | None = None, form: Any = MSO_SHAPE.RECTANGLE
    ) -> Any:
        """Adds a flat shape. None stands for no fill or no outline."""
        shape = self.shapes.add_shape(form, *box.lengths)
        _unstyle(shape)
        for part, colour in ((shape.fill, fill), (shape.line.fill, outline)):
            if colour:
                part.solid()
                part.fore_color.rgb = rgb(colour)
            else:
                part.background()
        shape.line.width = Pt(0.75)
        return shape

    def upright_line(self, left: float, top: float, height: float, colour: str) -> None:
        """Adds a thin vertical line."""
        line = self.shapes.add_connector(
            MSO_CONNECTOR.STRAIGHT, Pt(left), Pt(top), Pt(left), Pt(top + height)
        )
        _unstyle(line)
        line.line.color.rgb = rgb(colour)
        line.line.width = Pt(0.5)

    def table(
        self,
        box: Box,
        rows: Sequence[Sequence[str]],
        left_columns: int = 1,
        total: bool = False,
        remarks: Sequence[str] = (),
    ) -> None:
        """Adds a table whose first row is its header. Each of `remarks` runs under one of the next rows."""
        height = min(box.height / (len(rows) + _REMARK_HEIGHT * len(remarks)), 28 if remarks else 40)
        size, widths = _column_widths(rows, box.width, min(13, max(int(height / 1.6), 7)))
        frame = self.shapes.add_table(len(rows) + len(remarks), len(widths), *box.lengths)
        table = frame.table
        table._tbl.tblPr[0].text = _PLAIN_TABLE
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Pt(width)
        lines = iter(table.rows)
        for index, row in enumerate(rows):
            bold = index == 0 or (total and index == len(rows) - 1)
            shade = BLUE if index == 0 else WHITE if index % 2 else TINT
            for position, (cell, text) in enumerate(
                zip(_shaded(next(lines), height, shade), row, strict=True)
            ):
                fitted = self._fitted(text, letters(widths[position] - 10, size))
                align = "left" if position < left_columns else "right"
                _write(cell.text_frame.paragraphs[0], fitted, size, INK if index else WHITE, bold, align)
            if 0 < index <= len(remarks):
                first, *others = _shaded(next(lines), _REMARK_HEIGHT * height, shade)
                first.merge(others[-1])
                first.vertical_anchor = MSO_ANCHOR.TOP
                small = min(size - 1, int(_REMARK_HEIGHT * height / 2 / _LINE_HEIGHT))
                fitted = self._fitted(remarks[index - 1], 2 * letters(box.width - 10, small), keep_end=False)
                for cell in (first, *others):  # An empty cell's default font would make the row taller.
                    _write(
                        cell.text_frame.paragraphs[0], fitted if cell is first else "", small, MUTED, False
                    )

    def _fitted(self, text: str, most: int, keep_end: bool = True) -> str:
        fitted = shortened(text, most, keep_end)
        if fitted != one_line(text):
            self.note(text)
        return fitted


def _column_widths(rows: Sequence[Sequence[str]], width: float, size: int) -> tuple[int, list[float]]:
    """The font size and each column's width. The first column gives way where the others need the room."""
    needs = [(max(map(len, column)) + 3) * LETTER_WIDTH * 1.08 for column in zip(*rows, strict=True)]
    while size > 9 and size * (min(needs[0], 24) + sum(needs[1:])) > width:
        size -= 1
    needs[0] = min(needs[0], max(width / size - sum(needs[1:]), 8))
    return size, [width * need / sum(needs) for need in needs]


def _shaded(row: Any, height: float, colour: str) -> list[Any]:
    """Sets a table row's height and colour, and returns its cells."""
    row.height = Pt(height)
    cells = list(row.cells)
    for cell in cells:
        cell.margin_left = cell.margin_right = Pt(5)
        cell.margin_top = cell.margin_bottom = 0
        cell.vertical_anchor = MSO_ANCHOR.MIDDLE
        cell.fill.solid()
        cell.fill.fore_color.rgb = rgb(colour)
    return cells


class Deck:
    """A presentation whose slides all carry the plan's name, any notice about a sample, and their number."""

    def __init__(self, title: str, notice: str) -> None:
        self.title = title
        self.notice = notice
        self._file: Any = Presentation()
        self._file.slide_width = Pt(WIDTH)
        self._file.slide_height = Pt(HEIGHT)
        about = self._file.core_properties
        about.title = shortened(title, 250)
        about.author = about.last_modified_by = "Turnaround Planner"
        about.comments = notice
        about.created = about.modified = datetime.now(UTC).replace(tzinfo=None)
        self._widen_layouts()

    def cover(self, lines: Sequence[str]) -> Slide:
        """Adds the title slide, with these lines under the title."""
        slide = Slide(self._file.slides.add_slide(self._file.slide_layouts[0]))
        slide.slide.background.fill.solid()
        slide.slide.background.fill.fore_color.rgb = rgb("#17497a")
        title, subtitle = slide.slide.placeholders
        for shape, box, anchor, texts, size in (
            (title, Box(70, 110, 820, 150), MSO_ANCHOR.BOTTOM, [self.title], 38),
            (subtitle, Box(70, 284, 820, 170), MSO_ANCHOR.TOP, [*lines, self.notice], 20),
        ):
            shape.left, shape.top, shape.width, shape.height = box.lengths
            _prepare(shape.text_frame, anchor)
            slide.fill(shape.text_frame, box, texts, size, WHITE, bold=shape is title)
        return slide

    def slide(self, title: str) -> Slide:
        """Adds a slide that has only its title and footer."""
        slide = Slide(self._file.slides.add_slide(self._file.slide_layouts.get_by_name("Title Only")))
        _prepare(slide.shapes.title.text_frame, MSO_ANCHOR.MIDDLE)
        slide.fill(slide.shapes.title.text_frame, TITLE, [title], 24, BLUE, bold=True)
        footer = Box(MARGIN, HEIGHT - 28, TITLE.width - 50, 16)
        slide.label(footer, " · ".join(filter(None, [shortened(self.title, 70), self.notice])), 9, MUTED)
        slide.label(
            Box(WIDTH - MARGIN - 40, footer.top, 40, 16), str(len(self._file.slides)), 9, MUTED, align="right"
        )
        number = slide.shapes[-1].text_frame.paragraphs[0].runs[0]._r
        number.tag = number.tag.removesuffix("r") + "fld"  # So that it follows when slides are moved.
        number.attrib.update({"id": "{C1FF6DA9-008F-8B48-92A6-B652298478BF}", "type": "slidenum"})
        return slide

    def to_bytes(self) -> bytes:
        """Saves the presentation."""
        buffer = BytesIO()
        self._file.save(buffer)
        return buffer.getvalue()

    def _widen_layouts(self) -> None:
        """python-pptx's own layouts are for slides of 4:3."""
        self._file.element.sldSz.attrib.pop("type", None)
        for layout in (self._file.slide_master, *self._file.slide_layouts):
            for shape in layout.placeholders:
                if shape.element.spPr.xfrm is not None:
                    shape.left = shape.left * 4 // 3
                    shape.width = shape.width * 4 // 3
        title = self._file.slide_layouts.get_by_name("Title Only").placeholders[0]
        title.left, title.top, title.width, title.height = TITLE.lengths


def _height(texts: Sequence[str], width: float, size: float) -> float:
    lines = sum(math.ceil(len(text) / (0.93 * letters(width, size))) for text in texts)
    return size * (lines * _LINE_HEIGHT + (len(texts) - 1) / 2)


def _prepare(frame: Any, anchor: Any) -> None:
    frame.word_wrap = True
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = anchor
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0


def _write(paragraph: Any, text: str, size: float, colour: str, bold: bool, align: str = "left") -> None:
    paragraph.alignment = _ALIGNMENTS[align]
    run = paragraph.add_run()
    run.text = text or " "
    run.font.size = Pt(size)
    run.font.bold = bold
    run.font.color.rgb = rgb(colour)


def _unstyle(shape: Any) -> None:
    """Drops the theme's shadow and gradient."""
    for style in shape.element.xpath("p:style"):
        shape.element.remove(style)
