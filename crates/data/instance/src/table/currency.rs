//! The signs that spreadsheets put beside an amount of money. Any other letters may be a unit or a
//! multiplier, as in `12 kg` or `5 M`, and are not dropped.

/// Symbols, which up to three capitals may precede, as in `US$`.
const SYMBOLS: &str = "$€£¥₹₩₽₺₫₱₪₦₴₸₡₲₵₭₮₼₾฿৳元円원";
const WORDS: &str = "Rp Rs RM R S/ Bs Gs Kč Ft zł kr Kr Fr SFr lei лв руб грн din kn TL KSh Ksh Tk đ \
    AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP GHS HKD HUF IDR ILS INR ISK JPY \
    KES KRW KZT LKR MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RMB RON RSD RUB SAR SEK SGD THB TRY \
    TWD UAH USD UYU VND ZAR";
/// Currencies whose amounts are never written with three decimals.
const WHOLE: &str = "Rp IDR ₫ đ VND ₩ 원 KRW Ft HUF CLP COP ISK ₲ Gs";

fn is_sign(word: &str) -> bool {
    let symbol = word.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
    let is_symbol = symbol.chars().count() == 1 && SYMBOLS.contains(symbol);
    (is_symbol && word.len() - symbol.len() <= 3) || WORDS.split(' ').any(|known| known == word)
}

fn is_part_of_number(sign: char) -> bool {
    sign.is_ascii_digit() || " .,'+-()".contains(sign)
}

/// The text without a sign at its start or end, and that sign.
pub(super) fn split(text: &str) -> (&str, Option<&str>) {
    let text = text.trim();
    let (before, rest) = text.split_at(text.find(is_part_of_number).unwrap_or(0));
    if is_sign(before) {
        // `Rs.500` has an abbreviation's point, and `$.50` a decimal one.
        let is_word = before.ends_with(|sign: char| sign.is_alphabetic() || sign == '/');
        let rest = rest.strip_prefix('.').filter(|_| is_word).unwrap_or(rest);
        return (rest.trim(), Some(before));
    }
    let bare = text.strip_suffix('.').unwrap_or(text);
    let (rest, after) = bare.split_at(bare.rfind(is_part_of_number).map_or(0, |at| at + 1));
    if is_sign(after) {
        (rest.trim(), Some(after))
    } else {
        (text, None)
    }
}

pub(super) fn is_whole(sign: &str) -> bool {
    WHOLE.split(' ').any(|whole| whole == sign)
}
