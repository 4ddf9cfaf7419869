//! From bytes to text: gzip, byte-order marks, UTF-16 and code pages. Every reader's input comes through here.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    DecoderResult, ISO_8859_2, ISO_8859_4, ISO_8859_13, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1257, WINDOWS_1258,
};
use flate2::bufread::MultiGzDecoder;

use super::words::line_feeds;
use crate::limits::{self, EXPANSION_ALLOWANCE, MAX_BYTES, MAX_EXPANSION};
use crate::{Error, Note};

const GZIP: &[u8] = b"\x1f\x8b";

/// The bytes by which a file is told from one that is not text.
const HEAD: usize = 1024;

/// A character encoding, parsed from a name such as `windows-1251`, `latin1` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let label = match name.to_ascii_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            _ => name,
        };
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding);
        known.ok_or_else(|| format!("unknown encoding {name:?}; use a name such as utf-8, windows-1252 or shift_jis"))
    }
}

/// The decoded text of a file. Plain UTF-8 is checked in place, and never copied.
#[derive(Clone, Debug)]
pub struct Text {
    text: String,
    guess: Option<Note>,
}

impl Text {
    /// Reads a file, as [`read`](Self::read) does.
    pub fn open(path: impl AsRef<Path>, encoding: Option<Encoding>) -> Result<Self, Error> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        limits::check(size, MAX_BYTES, "bytes", None)?;
        Text::decode(fetch(file, size as usize)?, encoding)
    }

    /// Reads `source` to its end, and decompresses it if it is gzip.
    ///
    /// A byte-order mark decides the encoding, or else `encoding`. Without either the text is UTF-16 or UTF-8 where
    /// the bytes say so, then what an XML declaration says, and last the likeliest code page, with a
    /// [`warning`](Self::warning).
    pub fn read(source: impl Read, encoding: Option<Encoding>) -> Result<Self, Error> {
        Text::decode(fetch(source, 0)?, encoding)
    }

    /// The text, without a byte-order mark.
    pub fn as_str(&self) -> &str {
        self.text.trim_start_matches('\u{feff}')
    }

    /// Where the code page had to be guessed, a warning that names the guess and the first line that depends on it.
    pub fn warning(&self) -> Option<&Note> {
        self.guess.as_ref()
    }

    fn decode(mut bytes: Vec<u8>, stated: Option<Encoding>) -> Result<Self, Error> {
        if bytes.starts_with(GZIP) {
            bytes = gunzip(&bytes)?;
        }
        let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
        let known = marked.or(stated.map(|stated| stated.0)).or_else(|| unmarked_utf16(&bytes));
        if known.is_none_or(|encoding| encoding == UTF_8) {
            match String::from_utf8(bytes) {
                Ok(text) => return Ok(Text { text, guess: None }),
                Err(error) => bytes = error.into_bytes(),
            }
        }
        match known.or_else(|| declared_in_xml(&bytes)) {
            Some(encoding) => Ok(Text { text: transcode(&bytes, encoding)?, guess: None }),
            None => Text::guess(&bytes),
        }
    }

    /// Decodes `bytes`, which are not UTF-8, in the code page that suits them best.
    fn guess(bytes: &[u8]) -> Result<Self, Error> {
        let good = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
        let line = 1 + line_feeds(&bytes[..good]);
        // Text in a code page is UTF-8 only here and there, by accident.
        let (mut sound, mut broken) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
            broken += chunk.invalid().len();
        }
        if sound >= broken {
            let reason =
                format!("the file mixes encodings: the byte {:#04x} is not UTF-8, as the rest is", bytes[good]);
            return Err(Error::Encoding { line, reason });
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let sample = &bytes[..bytes.len().min(good + (1 << 20))];
        detector.feed(sample, sample.len() == bytes.len());
        let mut encoding = detector.guess(None, Utf8Detection::Deny);
        // A few Western words often suit a rarer Latin code page as well. A Western domain tips the balance.
        if [WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13].contains(&encoding) {
            encoding = detector.guess(Some(b"fr"), Utf8Detection::Deny);
        }
        let guess = format!("line {line} is not UTF-8, so the file is read in the code page {}", encoding.name());
        Ok(Text { text: transcode(bytes, encoding)?, guess: Some(Note::warning(guess)) })
    }
}

fn fetch(source: impl Read, expected_size: usize) -> Result<Vec<u8>, Error> {
    let mut source = source.take(MAX_BYTES + 1);
    let mut bytes = Vec::new();
    source.by_ref().take(HEAD as u64).read_to_end(&mut bytes)?;
    if !bytes.starts_with(GZIP) {
        refuse_binary(&bytes)?;
    }
    bytes.reserve_exact(expected_size.saturating_sub(bytes.len()));
    source.read_to_end(&mut bytes)?;
    limits::check(bytes.len() as u64, MAX_BYTES, "bytes", None)?;
    Ok(bytes)
}

fn refuse_binary(bytes: &[u8]) -> Result<(), Error> {
    let reason = match bytes {
        [b'P', b'K', 3, 4, ..] => "it is a zip archive or a spreadsheet workbook; unpack it, or save the sheet as CSV",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "it is a spreadsheet workbook; save the sheet as CSV",
        [0xfd, b'7', b'z', ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            "it is compressed, and not with gzip; unpack it"
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "it is UTF-32; save it as UTF-8",
        _ if bytes.starts_with(GZIP) => "it is compressed twice; unpack it",
        _ if unpadded_head(bytes).windows(4).any(|run| run == [0; 4]) => "it is binary data or an archive, not text",
        _ => return Ok(()),
    };
    Err(Error::malformed(None, format!("the file cannot be read: {reason}")))
}

/// The first bytes of a file, without the zeros that pad a line of text after its end.
fn unpadded_head(bytes: &[u8]) -> &[u8] {
    let head = &bytes[..bytes.len().min(HEAD)];
    let padding = head.iter().rev().take_while(|&&byte| byte == 0).count();
    let text = &head[..head.len() - padding];
    if padding > 1 && text.contains(&b'\n') { text } else { head }
}

/// Decompresses in steps, so that a small file which expands without end is stopped early.
fn gunzip(packed: &[u8]) -> Result<Vec<u8>, Error> {
    const STEP: u64 = 1 << 20;
    let mut decoder = MultiGzDecoder::new(packed);
    let mut bytes = Vec::new();
    loop {
        let step = decoder.by_ref().take(STEP).read_to_end(&mut bytes);
        if step.map_err(|error| Error::malformed(None, format!("the gzip data is damaged: {error}")))? == 0 {
            return refuse_binary(&bytes).map(|()| bytes);
        }
        let (size, used) = (bytes.len() as u64, (packed.len() - decoder.get_ref().len()) as u64);
        limits::check(size, MAX_BYTES, "decompressed bytes", None)?;
        if size > EXPANSION_ALLOWANCE {
            limits::check(size / used.max(1), MAX_EXPANSION, "decompressed bytes for each compressed one", None)?;
        }
    }
}

/// Every format here is mostly ASCII, which in UTF-16 has a zero in every second byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = unpadded_head(bytes);
    let mostly_zero = |half: usize| 4 * head.chunks_exact(2).filter(|unit| unit[half] == 0).count() > head.len();
    [(0, UTF_16BE), (1, UTF_16LE)].into_iter().find_map(|(half, encoding)| mostly_zero(half).then_some(encoding))
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let end = bytes.iter().take(HEAD).position(|&byte| byte == b'>')?;
    let quick_xml::events::Event::Decl(declaration) =
        quick_xml::Reader::from_str(str::from_utf8(&bytes[..=end]).ok()?).read_event().ok()?
    else {
        return None;
    };
    let Encoding(encoding) = declaration.encoding()?.ok()?.parse().ok()?;
    // An editor that saves in a code page leaves a declaration of UTF-8 or UTF-16 standing.
    Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn transcode(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> Result<String, Error> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut text, mut rest) = (String::new(), bytes);
    loop {
        text.reserve(rest.len() + 16);
        let (result, used) = decoder.decode_to_string_without_replacement(rest, &mut text, true);
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => rest = &rest[used..],
            DecoderResult::Malformed(..) => {
                let reason = format!("the text is not valid {}", encoding.name());
                return Err(Error::Encoding { line: 1 + line_feeds(text.as_bytes()), reason });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::testing::assert_says;

    const SAMPLE: &str = "id,work\nПодготовка данных,1\n";

    fn decoded(bytes: &[u8]) -> String {
        Text::read(bytes, None).unwrap().as_str().to_owned()
    }

    #[track_caller]
    fn refused(bytes: &[u8], words: &str) {
        assert_says(Text::read(bytes, None).unwrap_err(), words);
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn unicode_is_read_with_or_without_a_mark_and_gzip() {
        for text in [SAMPLE.to_owned(), format!("\u{feff}{SAMPLE}")] {
            let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
            let ascii_lines = "a,1\n".repeat(3);
            let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
            let tail = |order: fn(u16) -> [u8; 2]| ascii_lines.encode_utf16().flat_map(order).collect::<Vec<_>>();
            for bytes in [
                [text.as_bytes(), ascii_lines.as_bytes()].concat(),
                [little, tail(u16::to_le_bytes)].concat(),
                [big, tail(u16::to_be_bytes)].concat(),
            ] {
                assert_eq!(decoded(&bytes), SAMPLE.to_owned() + &ascii_lines);
                assert_eq!(decoded(&gzip(&bytes)), SAMPLE.to_owned() + &ascii_lines);
            }
        }
    }

    #[test]
    fn utf8_is_not_copied() {
        let bytes = format!("\u{feff}{SAMPLE}").into_bytes();
        let place = bytes[3..].as_ptr();
        assert_eq!(Text::decode(bytes, None).unwrap().as_str().as_ptr(), place);
    }

    #[test]
    fn a_code_page_is_guessed_aloud_unless_it_is_stated() {
        let bytes = encoding_rs::WINDOWS_1251.encode(SAMPLE).0;
        let guessed = Text::read(&bytes[..], None).unwrap();
        assert_eq!(guessed.as_str(), SAMPLE);
        assert_says(
            guessed.warning().unwrap(),
            "line 2 is not UTF-8, so the file is read in the code page windows-1251",
        );
        assert_eq!(decoded(b"id,work\nT\xe2che1,1\n"), "id,work\nTâche1,1\n");

        let stated = Text::read(&b"\xe9"[..], Some("cp1253".parse().unwrap())).unwrap();
        assert_eq!((stated.as_str(), stated.warning()), ("ι", None));
        assert!(decoded(b"<?xml version='1.0' encoding='windows-1253'?><a id='\xe9'/>").contains('ι'));
    }

    #[test]
    fn damaged_and_binary_files_are_named() {
        refused(b"\xc3\xa9\n\xe9\n", "line 2: the file mixes encodings");
        refused(b"\xff\xfea\0\n\0\0\xd8", "line 2: the text is not valid UTF-16LE");
        refused(&gzip(SAMPLE.as_bytes())[..30], "the gzip data is damaged");
        refused(&gzip(&gzip(b"a")), "compressed twice");
        refused(b"PK\x03\x04", "save the sheet as CSV");
        assert_says(Text::read(std::io::repeat(0), None).unwrap_err(), "not text");
    }

    #[test]
    fn a_gzip_bomb_is_stopped_long_before_its_end() {
        let eight_gigabytes = gzip(&[b' '; 1 << 20]).repeat(8 << 10);
        refused(&eight_gigabytes, "for each compressed one than the limit of 200");
    }
}
