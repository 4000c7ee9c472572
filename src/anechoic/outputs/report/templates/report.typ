// Every string in `report` is shown as it is. None is evaluated.
#let report = json(bytes(sys.inputs.report))

#let (ink, muted, rule, shade) = (rgb("1a1a1a"), rgb("5f6368"), rgb("d5d8dc"), rgb("f3f4f6"))
#let tones = (good: rgb("00694d"), bad: rgb("b3261e"), doubt: rgb("8a5a00"), muted: muted)

// The file's date is the campaign's, for the same inputs must give the same bytes.
#let (year, month, day) = (if report.date == none { "1970-01-01" } else { report.date }).split("-").map(int)
#set document(
  title: report.title + " " + if report.number == "" { report.identifier } else { report.number },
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
    let mark = if report.mark != "" {
      box(stroke: 0.7pt + tones.bad, outset: 3pt, text(fill: tones.bad, weight: "bold", report.mark))
      h(3pt)
    }
    grid(columns: (1fr, auto), column-gutter: 12pt, align: bottom, [#report.title #strong(report.number)], mark)
  },
  footer: context {
    set text(size: 7pt, fill: muted)
    line(length: 100%, stroke: 0.4pt + rule)
    v(-3pt)
    [Identifier #report.identifier #h(1fr) Page #here().page() of #counter(page).final().first()]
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

#let file(name) = name + ".image"

// An image as large as it can be within this width and height.
#let fitted(name, width, height, alt) = {
  let natural = measure(image(file(name)))
  let factor = calc.min(width / natural.width, height / natural.height)
  image(file(name), width: natural.width * factor, height: natural.height * factor, alt: alt)
}

// A setup's points under its name. Each column is one cell of many lines: with a cell for each
// number, these tables take longer to set than the rest of the report.
#let point-table(it) = block(breakable: it.rows.len() > 60, above: 1.1em, below: 1.1em, {
  block(below: 0.5em, sticky: true, strong(breakable(it.text, 40)))
  set text(size: calc.min(6.4pt, 86pt / it.head.len()))
  set par(leading: 0.36em)
  let last = it.head.len() - 1
  let shown(each) = if each.tone == "" { each.text } else { cell(each) }
  table(
    columns: (auto,) + (1fr,) * (last - 2) + (1.35fr, auto),
    align: (x, y) => (if x == last { left } else { right }) + (if y == 0 { bottom } else { top }),
    inset: (x, y) => (left: if x == last { 8pt } else if x == 0 { 4pt } else { 0pt }, right: 2pt, y: 2.5pt),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    fill: (x, y) => if y == 0 { shade },
    table.header(..it.head.map(words => strong(words.replace(" (", "\n(")))),
    ..range(last + 1).map(x => it.rows.map(row => shown(row.at(x))).join("\n")),
  )
})

#let picture(it, height) = layout(room => block(
  width: 100%,
  figure(fitted(it.image, room.width, height, it.text), caption: it.text),
))

#let photographs(it) = {
  let single = it.rows.len() == 1
  grid(
    columns: if single { 1fr } else { (1fr, 1fr) },
    column-gutter: 6mm,
    row-gutter: 6mm,
    ..it.rows.map(((name, caption)) => grid.cell(breakable: false, align: center, layout(room => figure(
      fitted(name.text, room.width, if single { 100mm } else { 70mm }, caption.text),
      caption: breakable(caption.text, 30),
      kind: "photograph",
      supplement: "Photograph",
      gap: 0.8em,
    )))),
  )
}

#let show-block(it, next, figure-height) = {
  if it.kind == "heading" {
    heading(level: 2, it.text)
  } else if it.kind == "paragraph" {
    block(sticky: next in ("table", "facts", "formula", "signatures", "bullets", "photographs"), par(breakable(it.text, 40)))
  } else if it.kind == "bullets" {
    list(..it.rows.map(row => cell(row.first())))
  } else if it.kind == "facts" {
    block(sticky: next == "signatures", breakable: it.rows.any(row => row.last().text.len() > if next == "signatures" { 2000 } else { 400 }), table(
      columns: (34mm, 1fr),
      inset: (left: 0pt, right: 6pt, y: 0.44em),
      stroke: (x, y) => if y > 0 { (top: 0.4pt + rule) },
      ..it.rows.map(((key, value)) => (text(fill: muted, key.text), table.cell(breakable: value.text.len() > 1000, cell(value)))).flatten(),
    ))
  } else if it.kind == "table" {
    data-table(it)
  } else if it.kind == "points" {
    point-table(it)
  } else if it.kind == "figure" {
    block(above: 1.2em, below: 1.2em, breakable: false, picture(it, figure-height))
  } else if it.kind == "photographs" {
    photographs(it)
  } else if it.kind == "formula" {
    let parts = it.rows.first().enumerate()
    block(sticky: next == "formula", inset: (left: 8mm), text(size: 9pt, parts.map(((n, part)) => if calc.odd(n) { sub(typographic: false, size: 0.72em, part.text) } else { part.text }).join()))
  } else if it.kind == "signatures" {
    block(breakable: it.rows.flatten().map(each => each.text.len()).sum() > 800, sticky: true, table(
      columns: (27mm, 1fr, 1fr, 24mm, 45mm),
      align: horizon,
      inset: (x, y) => (x: 5pt, y: if y == 0 { 4pt } else { 13pt }),
      stroke: 0.5pt + muted,
      fill: (x, y) => if y == 0 { shade },
      table.header(..it.head.map(words => text(size: 7.2pt, strong(words)))),
      ..it.rows.flatten().map(each => table.cell(breakable: false, cell(each, longest: 16))),
    ))
  }
}

#let show-all(blocks, figure-height: 228mm) = for (n, it) in blocks.enumerate() {
  show-block(it, blocks.at(n + 1, default: (kind: "")).kind, figure-height)
}

#let letterhead = block(width: 100%, inset: (bottom: 0.9em), stroke: (bottom: 1pt + ink), grid(
  columns: (1fr, auto),
  column-gutter: 10mm,
  align: horizon,
  [#text(size: 1.25em, weight: "bold", breakable(report.lab, 40)) \ #text(fill: muted, breakable(report.address, 40))],
  if report.logo != "" { context fitted(report.logo, 55mm, 18mm, "The lab's logo") },
))

#let title = block(above: 1.7em, grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  row-gutter: 1.1em,
  align: (left + bottom, right + bottom),
  text(size: 2.2em, weight: "bold", report.title),
  box(width: 62mm, text(size: 1.2em, weight: "bold", breakable(report.number, 20))),
  text(size: 1.2em, breakable(report.subject, 40)),
  text(fill: muted, report.identifier),
))

#let tone = tones.at(report.verdict.tone)
#let verdict = block(width: 100%, above: 1.4em, inset: 1.3em, fill: tone.lighten(92%), stroke: (left: 3pt + tone), grid(
  columns: (auto, 1fr),
  column-gutter: 14pt,
  align: horizon,
  text(size: 2em, weight: "bold", fill: tone, report.verdict.text.replace(" ", "\n")),
  {
    show regex("[±+−]?[\\d.]+ (dB|[MG]Hz|m)\\b"): box // a number stays with its unit
    text(size: 1.2em, weight: "bold", breakable(report.answer, 30))
    if report.grounds != "" { block(above: 0.9em, breakable(report.grounds, 30)) }
  },
))

#let first-page(size, figure-height) = {
  set text(size: size)
  letterhead
  title
  verdict
  show-all(report.front, figure-height: figure-height)
  if report.lacking > 0 {
    text(fill: tones.bad)[
      No font on the computer that made this PDF has some of the characters that the lab typed. Each
      is given by its Unicode number, as [U+…]. The HTML report has them as typed.
    ]
  }
}

// The first page is one page. Its figure takes the height that the text leaves. If that is less
// than `least`, the type gets smaller, and at last the whole page is scaled down.
#layout(room => {
  let least = 45mm
  let figures = calc.max(1, report.front.filter(it => it.kind == "figure").len())
  let (size, height) = (0pt, 0pt)
  for tried in (8.3pt, 7.6pt, 7pt) {
    (size, height) = (tried, measure(first-page(tried, least), width: room.width).height + 1mm)
    if height <= room.height { break }
  }
  if height <= room.height {
    block(breakable: false, first-page(size, least + (room.height - height) / figures))
  } else {
    let whole = block(width: room.width, height: height, breakable: false, align(left, first-page(size, least)))
    place(top + center, scale(room.height / height * 100%, origin: top, reflow: true, whole))
  }
})

#pagebreak()

#heading(numbering: none, outlined: false, "Contents")
#outline(title: none, depth: 1, indent: 0pt)

#let show-sections(sections) = for section in sections {
  heading(level: 1, section.title)
  show-all(section.blocks)
}

#show-sections(report.sections)

#if report.annex.len() > 0 {
  align(center, text(fill: muted, "End of the validation"))
  pagebreak()
  heading(numbering: none, "Annex")
  [This annex is for information. It is no part of the validation, and the verdict does not rest on it.]
  counter(heading).update(0)
  set heading(numbering: (..n) => if n.pos().len() == 1 { "A." + str(n.pos().first()) + h(0.3em) })
  show-sections(report.annex)
}

#align(center, text(fill: muted, "End of report"))
