use serde_json::Value;

use super::Link;

/// Each request of the page's own fixture: with its check value, and as 0.1.0 wrote it.
fn requests() -> Vec<[String; 2]> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/links.json");
    let fixture: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let forms =
        |one: &Value| ["link", "released"].map(|form| one[form].as_str().unwrap().to_owned());
    let all = fixture["links"].as_array().unwrap().iter().map(forms);
    let requests: Vec<_> = all.filter(|[link, _]| link.contains("&key=")).collect();
    assert!(requests.len() >= 2);
    requests
}

fn escape(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

fn error(link: &str) -> String {
    format!("{:#}", Link::parse(link).expect_err(link))
}

#[test]
fn a_link_is_written_as_the_page_writes_it_and_read_after_any_mishap() {
    for [link, released] in requests() {
        let read = Link::parse(&link).unwrap();
        assert_eq!(read.fragment().unwrap(), link.split_once('#').unwrap().1);
        assert!(read.proven().1);
        for form in [link, released] {
            let (page, fragment) = form.split_once('#').unwrap();
            let twice = format!("{page}#{}", fragment.replace('%', "%25"));
            let lines: Vec<_> = form.as_bytes().chunks(70).map(String::from_utf8_lossy).collect();
            for damaged in [
                format!(" {form}.\n"),
                format!("({form})."),
                format!("{form}%3E"),
                format!("{{\"link\":\"{form}\"}}"),
                fragment.to_owned(),
                form.replace('&', "&amp;amp;"),
                form.replace('+', "%20").replace("%28", "(").replace("%29", ")"),
                format!("{page}#{}", escape(fragment)),
                escape(&form),
                lines.join("\r\n"),
                format!("{}).", twice.replace('&', "&amp;")),
                twice,
            ] {
                assert_eq!(Link::parse(&damaged).expect(&damaged), read, "{damaged}");
            }
        }
    }
}

#[test]
fn a_link_that_was_cut_or_changed_is_refused_as_such() {
    for [link, released] in requests() {
        let start = link.find('#').unwrap() + 1;
        let escaped = format!("{}{}", &link[..start], escape(&link[start..]));
        for whole in [&link, &link.replace('&', "&amp;"), &escaped] {
            for end in start..whole.len() {
                assert!(error(&whole[..end]).contains("cut short"), "{}", &whole[..end]);
            }
        }
        assert!(error(&link.replace("expiry=19", "expiry=29")).contains("was changed"));
        assert!(error(&format!("{link}&chain=1")).contains("chain is in the link more than once"));
        assert!(error(released.split("&permission").next().unwrap()).contains("cut short"));
        assert!(error(&released.replace("expiry=19", "expiry=19000")).contains("milliseconds"));
        let endless = released.replace("expiry=1900000000", &format!("expiry={}", u64::MAX));
        assert_eq!(Link::parse(&endless).unwrap().expiry.0, u64::MAX);
    }
}
