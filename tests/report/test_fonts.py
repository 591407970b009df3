from matplotlib.font_manager import findfont, get_font

from calibreport.report import fonts


def test_what_is_taken_as_bundled_is_in_the_font():
    in_font = get_font(findfont("DejaVu Sans")).get_charmap()
    characters = "".join(char for char in map(chr, range(0x3100)) if char.isprintable() and char.strip())
    lacking = {char for char in characters if ord(char) not in in_font}
    assert "あ" in lacking
    assert fonts.not_bundled(characters) == lacking
