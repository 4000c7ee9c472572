// Every string in `report` is shown as it is. None is evaluated.
#let report = json(bytes(sys.inputs.report))

#let (ink, muted, rule, shade) = (rgb("1a1a1a"), rgb("5f6368"), rgb("d5d8dc"), rgb("f3f4f6"))
#let tones = (good: rgb("00694d"), bad: rgb("b3261e"), doubt: rgb("8a5a00"), muted: muted)

// The file's date is the campaign's, for the same inputs must give the same bytes.
#let (year, month, day) = (if report.date == none { "1970-01-01" } else { report.date }).split("-").map(int)
#set document(
  title: report.title + " " + report.identifier,
  author: report.lab,
  date: datetime(year: year, month: month, day: day),
)
#set text(font: "DejaVu Sans", size: 8.3pt, fill: ink, lang: "en", hyphenate: false, ligatures: false)
#set par(leading: 0.62em, spacing: 1.25em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 21mm, bottom: 20mm),
  header: {
    set text(size: 7pt, fill: muted)
    report.title
    h(1fr)
    if report.mark != "" {
      box(stroke: 0.7pt + tones.bad, outset: 3pt, text(fill: tones.bad, weight: "bold", report.mark))
      h(3pt)
    }
  },
  footer: context {
    set text(size: 7pt, fill: muted)
    line(length: 100%, stroke: 0.4pt + rule)
    v(-3pt)
    [Report #report.identifier #h(1fr) Page #here().page() of #counter(page).final().first()]
  },
)
#set heading(numbering: (..n) => if n.pos().len() == 1 { str(n.pos().first()) + h(0.3em) })
#show heading.where(level: 1): set text(size: 11.5pt)
#show heading.where(level: 1): set block(above: 2em, below: 0.9em)
#show heading.where(level: 2): it => block(above: 1.5em, below: 0.8em, sticky: true, text(size: 9pt, it.body))
#show figure.caption: set text(size: 7.3pt, fill: muted)
#set figure(gap: 0.4em)
#set figure.caption(separator: ". ")

// A long run with no space may break anywhere, so that it stays inside its column.
#let breakable(words, longest) = if words.split().all(word => word.len() < longest) { words } else {
  show regex("[\\p{Latin}\\p{Cyrillic}\\p{Greek}\\d_.]{" + str(longest) + ",}"): it => it.text.clusters().join(box())
  words
}

#let cell(it, longest: 40) = {
  let words = breakable(it.text, longest)
  if it.tone == "" { words } else {
    text(fill: tones.at(it.tone), weight: if it.tone == "muted" { "regular" } else { "bold" }, words)
  }
}

#let data-table(it) = {
  let kinds = it.columns.clusters()
  let wide = kinds.filter(kind => kind == "t").len()
  let longest = if wide > 2 { 17 } else { 32 }
  set text(size: 7.2pt)
  set par(leading: 0.5em)
  let head(words, kind) = {
    // A number's heading may take two lines, to leave the room to the text.
    let parts = words.split(" ")
    let stacked = kind == "n" and kinds.len() > 6 and parts.len() > 1
    strong(if stacked { parts.slice(0, -1).join(" ") + "\n" + parts.last() } else { words })
  }
  block(breakable: it.rows.len() > 8, table(
    columns: kinds.map(kind => if kind == "t" { 1fr } else { auto }),
    align: (x, y) => (if kinds.at(x) == "n" { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 4pt, y: 3.4pt),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    fill: (x, y) => if y == 0 { shade },
    table.header(..it.head.zip(kinds).map(pair => head(..pair))),
    ..it.rows.map(row => row.zip(kinds).map(((each, kind)) => table.cell(
      breakable: each.text.len() > 1000,
      if kind == "c" { text(font: "DejaVu Sans Mono", size: 6.2pt, each.text) } else { cell(each, longest: longest) },
    ))).flatten(),
  ))
}

#let picture(it) = layout(room => {
  let source = it.image + ".png"
  let tall = measure(image(source, width: room.width)).height > 228mm
  let shown = if tall { image(source, height: 228mm, alt: it.text) } else { image(source, width: 100%, alt: it.text) }
  figure(shown, caption: it.text)
})

#let show-block(it, next) = {
  if it.kind == "heading" {
    heading(level: 2, it.text)
  } else if it.kind == "paragraph" {
    block(sticky: next in ("table", "facts", "formula", "signatures", "bullets"), par(breakable(it.text, 40)))
  } else if it.kind == "bullets" {
    list(..it.rows.map(row => cell(row.first())))
  } else if it.kind == "facts" {
    block(sticky: next == "signatures", breakable: next != "signatures" and it.rows.any(row => row.last().text.len() > 400), table(
      columns: (34mm, 1fr),
      inset: (left: 0pt, right: 6pt, y: 3.8pt),
      stroke: (x, y) => if y > 0 { (top: 0.4pt + rule) },
      ..it.rows.map(((key, value)) => (text(fill: muted, key.text), table.cell(breakable: value.text.len() > 1000, cell(value)))).flatten(),
    ))
  } else if it.kind == "table" {
    data-table(it)
  } else if it.kind == "figure" {
    block(above: 1.2em, below: 1.2em, breakable: false, picture(it))
  } else if it.kind == "formula" {
    let parts = it.rows.first().enumerate()
    pad(left: 8mm, text(size: 9pt, parts.map(((n, part)) => if calc.odd(n) { sub(typographic: false, size: 0.72em, part.text) } else { part.text }).join()))
  } else if it.kind == "signatures" {
    block(breakable: false, sticky: true, table(
      columns: (26mm, 1.3fr, 28mm, 1fr),
      inset: (x, y) => (x: 5pt, y: if y == 0 { 4pt } else { 15pt }),
      stroke: 0.5pt + muted,
      fill: (x, y) => if y == 0 { shade },
      ..it.head.map(words => text(size: 7.2pt, strong(words))),
      ..it.rows.flatten().map(cell),
    ))
  }
}

#let show-all(blocks) = for (n, it) in blocks.enumerate() {
  show-block(it, blocks.at(n + 1, default: (kind: "")).kind)
}

#text(size: 10pt, weight: "bold", breakable(report.lab, 40))
#linebreak()
#text(fill: muted, breakable(report.address, 40))

#block(above: 2em, below: 1.1em, text(size: 19pt, weight: "bold", report.title))
#text(size: 10pt, breakable(report.subject, 40)) #h(1fr) #box(text(fill: muted, report.identifier))

#let tone = tones.at(report.verdict.tone)
#block(width: 100%, above: 1.4em, inset: 11pt, fill: tone.lighten(92%), stroke: (left: 3pt + tone), grid(
  columns: (auto, 1fr),
  column-gutter: 14pt,
  align: horizon,
  text(size: 17pt, weight: "bold", fill: tone, report.verdict.text.replace(" ", "\n")),
  text(size: 9pt, report.summary),
))

#show-all(report.front)

#if report.lacking > 0 {
  text(fill: tones.bad)[
    No font on the computer that made this PDF has some of the characters that the lab typed. Each
    is given by its Unicode number, as [U+…]. The HTML report has them as typed.
  ]
}

#pagebreak(weak: true)

#for section in report.sections {
  heading(level: 1, section.title)
  show-all(section.blocks)
}

#align(center, text(fill: muted, "End of report"))
