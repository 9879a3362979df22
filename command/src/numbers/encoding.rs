//! Bytes as text with plain line ends.

const END_OF_FILE_MARK: char = '\u{1a}';
/// A byte-order mark, which joined files have in the middle too, and marks of no width that come with pasting.
const INVISIBLE: [char; 5] = ['\u{feff}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}'];

pub fn decoded(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err("it is a workbook or an archive; save the numbers as CSV".into());
        }
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?,
        // Digits are the same in every older encoding, so Latin-1 serves for all.
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned),
    };
    let mut text = text.trim_end_matches(END_OF_FILE_MARK).replace("\r\n", "\n").replace('\r', "\n");
    text.retain(|c| !INVISIBLE.contains(&c));
    match text.find(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        None => Ok(text),
        Some(at) => Err(format!(
            "line {} holds the control character {:#04x}; save the numbers as plain text",
            text[..at].matches('\n').count() + 1,
            text.as_bytes()[at]
        )),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>().ok();
    text.filter(|_| rest.is_empty()).ok_or_else(|| "it is neither plain text nor whole UTF-16; save it as text".into())
}
