// Every word of a report arrives as a JSON string, which Typst shows and never evaluates.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, rule) = (rgb("#1f2933"), rgb("#55616d"), rgb("#d5dce2"))
#let (navy, blue, wash, grey) = (rgb("#0b3c5d"), rgb("#0072b2"), rgb("#e6f1f8"), rgb("#f3f5f7"))
#let (body-width, body-height) = (174mm, 257mm)

#set document(title: report.title, date: none)
#set text(font: json(bytes(sys.inputs.fonts)), lang: report.lang, size: 10pt, fill: ink, cjk-latin-spacing: none, ligatures: false)
#set text(top-edge: 0.8em, bottom-edge: -0.12em, hyphenate: false)
#set par(leading: 0.68em, spacing: 1.1em)
#set page(paper: "a4", margin: (x: 18mm, y: 20mm), footer: context {
  set text(7.5pt, muted)
  grid(
    columns: (1fr, auto),
    [#report.running #h(1.5em) #report.program], counter(page).display("1 / 1", both: true),
  )
})
#set list(marker: text(blue, size: 0.6em, baseline: -0.1em)[●], body-indent: 0.7em, indent: 0.3em, spacing: 0.95em)
#show heading: set text(navy, weight: "bold")
#for file in json(bytes(sys.inputs.attachments)) {
  pdf.attach(file.name, bytes(file.text), relationship: "source", mime-type: "text/plain", description: file.description)
}
#show heading.where(level: 1): it => block(
  width: 100%, above: 22pt, below: 11pt, inset: (bottom: 5pt), stroke: (bottom: 0.6pt + navy), sticky: true,
  text(14pt, it.body),
)
#show heading.where(level: 2): it => block(above: 17pt, below: 9pt, sticky: true, text(12pt, it.body))

#let caption(words) = if words != "" { block(above: 16pt, below: 7pt, sticky: true, text(1.05em, navy, weight: "bold", words)) }
#let small-print(words) = if words not in ("", none) {
  block(above: 6pt, below: 13pt, { set par(leading: 0.5em); text(0.8em, muted, words) })
}

#let callout(item) = {
  let (edge, fill) = (finding: (blue, wash), caution: (rgb("#c75000"), rgb("#fdf3e7")), note: (muted, grey)).at(item.kind)
  let is-finding = item.kind == "finding"
  block(
    width: 100%, fill: fill, stroke: (left: 3pt + edge), inset: (x: 12pt, y: if is-finding { 0.95em } else { 0.8em }),
    breakable: item.text.len() > 1500, sticky: item.kind == "note",
    if is-finding { text(1.2em, navy, weight: "bold", item.text) } else { text(0.95em)[#text(edge, weight: "bold", item.name)#h(1em)#item.text] },
  )
}

#let picture(item, scale) = block(breakable: false, above: 1.4em, below: 1.2em, width: 100%, {
  let drawing = image.with(bytes(item.svg), format: "svg", alt: item.alt)
  caption(item.title)
  context {
    let natural = measure(drawing(width: body-width)).height
    align(center, drawing(width: body-width * calc.min(scale, (body-height - 38mm) / natural)))
  }
  small-print(item.note)
})

#let plain-table(item, padding: 0.55em, grown: 1) = {
  for (number, panel) in item.panels.enumerate() {
    let (head, ..rows) = panel.rows
    let is-marked(y) = y - 1 in item.marked
    let lines = panel.rows.map(row => calc.max(..row.zip(panel.widths).map(((cell, size)) => cell.len() / size)) + 1)
    block(above: 16pt, breakable: lines.sum() > 32, {
      if number == 0 { caption(item.title) }
      set text(item.size * grown * 1pt)
      set par(leading: 0.4em)
      table(
        columns: panel.widths.map(width => width * 1fr),
        inset: (x: 0.45em, y: padding),
        align: (x, y) => (if panel.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
        fill: (x, y) => if y == 0 { grey } else if is-marked(y) { wash },
        stroke: (x, y) => (
          bottom: if y == 0 { 0.7pt + navy } else { 0.4pt + rule },
          top: if y == 1 { 0.7pt + navy },
          left: if x == 0 and is-marked(y) { 2.5pt + blue },
        ),
        table.header(..head.map(words => text(navy, weight: "bold", words))),
        ..rows.flatten().map(words => table.cell(breakable: words.len() > 600, words)),
      )
      if number == item.panels.len() - 1 { small-print(item.note) }
    })
  }
}

#let strip(item, part, slots) = {
  let fills = (subtotal: grey, total: wash, savings: rgb("#cfe3f1"))
  let shade(role, words) = if role == "label" { muted } else if words.starts-with("-") { rgb("#a83200") } else { ink }
  caption[#item.title #h(1em) #text(8.5pt, muted, weight: "regular")[#part.years.first()–#part.years.last() (#item.unit)]]
  set text(8pt)
  set par(leading: 0.35em)
  table(
    columns: (118pt, ..part.years.map(_ => 640pt / calc.max(slots, 10))),
    inset: (x, y) => (left: if x == 0 { 4pt } else { 0pt }, right: 3pt, y: 2.7pt),
    align: (x, y) => horizon + if x == 0 { left } else { right },
    fill: (x, y) => if y == 0 { navy } else { fills.at(part.rows.at(y - 1).at(1), default: none) },
    stroke: (x, y) => (bottom: 0.3pt + rule, left: if calc.rem(x, 5) == 1 { 0.3pt + rule }),
    table.header(..(item.year, ..part.years).map(words => text(white, words))),
    ..for (label, role, cells) in part.rows { ([#label], ..cells.map(words => text(shade(role, words), words))) },
  )
  small-print(part.events.map(((year, words)) => [#text(navy)[●~#year]~#words]).join([ #h(1.2em)]))
}

#let key-figures(item) = if item.figures.len() > 0 {
  let across = if item.figures.len() <= 4 { item.figures.len() } else { 3 }
  let room = (body-width - 6pt * (across - 1)) / across - 16pt
  let size = calc.min(20pt, 1.85 * room / calc.max(1, ..item.figures.map(figure => figure.width)))
  set par(leading: 0.4em)
  for row in item.figures.chunks(across) {
    block(above: 1em, below: 1em, breakable: false, grid(
      columns: (1fr,) * across, column-gutter: 6pt,
      fill: (x, y) => if x < row.len() { grey }, stroke: (x, y) => if y == 0 and x < row.len() { (top: 2pt + navy) },
      inset: (x, y) => (x: 8pt, top: if y == 0 { 8pt } else { 6pt }, bottom: if y == 2 { 7pt } else { 0pt }),
      ..for (x, figure) in row.enumerate() {(
        grid.cell(x: x, y: 0, text(0.88em, figure.label)),
        grid.cell(x: x, y: 1, text(calc.max(size, 10pt), navy, weight: "bold", figure.value)),
        grid.cell(x: x, y: 2, text(0.82em, figure.note)),
      )},
    ))
  }
}

#let courses(item) = block(above: 1.5em, breakable: false, {
  let (head, ..rows) = item.rows
  let frame = 1.4pt + navy
  caption(item.title)
  {
    set text(0.95em)
    set par(leading: 0.45em)
    show table.cell: it => {
      set text(weight: "bold") if it.y == 0 or it.x in item.marked
      set text(if it.x in item.marked { white } else { navy }) if it.y == 0
      it
    }
    table(
      columns: head.map(_ => 1fr), inset: (x: 0.5em, y: 0.7em),
      align: (x, y) => horizon + if x == 0 { left } else { center },
      fill: (x, y) => if x in item.marked { if y == 0 { navy } else { wash } } else if y == 0 { grey },
      stroke: (x, y) => (
        bottom: if x in item.marked and y == rows.len() { frame } else { 0.4pt + rule },
        left: if x in item.marked or x - 1 in item.marked { frame }, right: if x in item.marked { frame },
      ),
      table.header(..head), ..rows.flatten(),
    )
  }
  small-print(item.note)
})

#let checklist(item) = if item.tasks == () { caption(item.title); par(item.note) } else {
  let is-long = item.tasks.len() > 9
  let lines(..parts) = stack(spacing: if is-long { 0.42em } else { 0.55em }, ..parts.pos().filter(((words, _)) => words != "").map(((words, look)) => look(words)))
  let lead = text.with(navy, weight: "bold")
  caption(item.title)
  set par(leading: if is-long { 0.38em } else { 0.48em })
  table(
    columns: (1.5em, 9em, 1fr), inset: (x: 0.25em, y: if is-long { 0.4em } else { 0.7em }),
    stroke: (x, y) => (top: if y == 0 { 0.7pt + navy } else { 0.4pt + rule }, bottom: 0.4pt + rule),
    ..for task in item.tasks {(
      square(size: 0.9em, stroke: 0.8pt + navy),
      lines((task.when, lead), (task.who, text.with(0.9em))),
      if is-long {
        lines((task.action, lead), ([#text(0.92em, task.detail) #text(0.72em, muted, task.source)], text))
      } else {
        lines((task.action, lead), (task.detail, text.with(0.92em)), (task.source, text.with(0.72em, muted)))
      },
    )}.map(cell => table.cell(breakable: false, cell)),
  )
  small-print(item.note)
}

#let brief-ledger(item, padding) = {
  let fills = (total: grey, savings: wash)
  let is-events(x) = item.roles.at(x) == "events"
  let cell(x, words) = text(
    if is-events(x) { 0.85em } else { 1em }, if words.starts-with("-") and not is-events(x) { rgb("#a83200") } else { ink },
    weight: if item.roles.at(x) == "savings" { "bold" } else { "regular" }, words,
  )
  caption[#item.title #h(1em) #text(8.5pt, muted, weight: "regular")[(#item.unit)]]
  if item.terms != "" { block(above: 0pt, below: 7pt, sticky: true, text(9.5pt, item.terms)) }
  {
    set text(item.size * 1pt)
    set par(leading: 0.3em)
    table(
      columns: item.widths.map(width => width * 1fr),
      inset: (x, y) => (left: if is-events(x) { 5pt } else { 0pt }, right: if y == 0 { 1pt } else { 3pt }, y: padding),
      align: (x, y) => horizon + if is-events(x) { left } else if y == 0 { center } else { right },
      fill: (x, y) => if y == 0 { navy } else { fills.at(item.roles.at(x), default: none) },
      stroke: (x, y) => (
        bottom: if calc.rem(y, 5) == 0 { 0.5pt + muted } else { 0.3pt + rule },
        left: if x > 0 and item.roles.at(x) != item.roles.at(x - 1) { 0.3pt + rule },
      ),
      table.header(..item.headings.map(words => text(0.85em, white, weight: "bold", words))),
      ..item.rows.map(row => row.enumerate().map(((x, words)) => table.cell(breakable: false, cell(x, words)))).flatten(),
    )
  }
  small-print(item.note)
}

#let show-item(item, scale: 1, padding: 2.1pt, grown: 1) = {
  if item.type == "heading" { heading(level: item.level, item.text) }
  if item.type == "paragraph" { par(item.text) }
  if item.type == "callout" { callout(item) }
  if item.type == "bullets" { list(..item.texts) }
  if item.type == "break" { pagebreak(weak: true) }
  if item.type == "figure" { picture(item, scale) }
  if item.type == "timeline" { picture(item, 1) }
  if item.type == "key_figures" { key-figures(item) }
  if item.type == "courses" { courses(item) }
  if item.type == "checklist" { checklist(item) }
  if item.type == "brief_ledger" { brief-ledger(item, padding) }
  if item.type == "table" { plain-table(item, grown: if item.panels.all(panel => panel.widths.len() <= 5) { grown } else { 1 }) }
  if item.type == "ledger" {
    set page(flipped: true, margin: (x: 14.8mm, top: 13mm, bottom: 15mm))
    for lead in item.lead { show-item(lead) }
    if item.terms != "" { par(item.terms) }
    for (number, part) in item.strips.enumerate() {
      block(above: 12pt, breakable: part.rows.len() > 28, {
        strip(item, part, item.strips.first().years.len())
        if number == item.strips.len() - 1 { small-print(item.note) }
      })
    }
  }
}

#let masthead = block(width: 100%, below: 1.3em, inset: (bottom: 9pt), stroke: (bottom: 1.5pt + navy), {
  set par(leading: 0.4em)
  let names = {
    block(below: 10pt, text(if report.letterhead == () { 20pt } else { 18pt }, navy, weight: "bold", report.title))
    if report.subtitle != "" { text(11pt, if report.letterhead == () { muted } else { ink }, report.subtitle) }
  }
  if report.letterhead == () { names } else {
    let lines = report.letterhead.enumerate().map(((at, line)) => {
      if at == 1 { text(9.5pt, weight: "bold", line) } else { text(8.5pt, muted, line) }
    })
    grid(columns: (1fr, 170pt), column-gutter: 8pt, align: (bottom, bottom + right), names, stack(spacing: 5pt, ..lines))
  }
})

// The largest type, and then the largest chart, that keep these on one page. A client's page takes as many of its
// optional parts as leave it in large type, and spreads what room is left between its blocks.
#let fitted(items, head: none) = context {
  let is-letter = report.letterhead != ()
  let set-in(items, size, scale, padding: 2.1pt, gap: 0pt) = {
    set text(size)
    head
    for (at, item) in items.enumerate() {
      if gap > 0pt and at > 0 and items.at(at - 1).type != "heading" { v(gap) }
      show-item(item, scale: scale, padding: padding, grown: if is-letter { calc.max(size / 10pt, 1) } else { 1 })
    }
  }
  let room(..choice) = body-height - measure(block(width: body-width, set-in(..choice))).height
  let large = ((11pt, 1), (10.5pt, 1), (10pt, 1))
  if is-letter { large = ((12pt, 1), (11.5pt, 1), ..large) }
  let parts = ((),)
  for item in items { if item.type == "if_room" { parts.push(()) } else { parts.last().push(item) } }
  let kept = parts.first()
  for part in parts.slice(1) { if room(kept + part, 10.5pt, 1) >= 0pt { kept += part } }
  if kept.any(item => item.type == "brief_ledger") {
    let split = kept.position(item => item.type == "break_if_full")
    let choices = if split == none {
      (8.5pt, 7pt, 5.5pt, 4.5pt, 3.8pt, 3.2pt, 2.6pt, 2.1pt, 1.7pt, 1.3pt).map(padding => (10pt, padding))
    } else { ((10pt, 5.5pt), (10pt, 3.8pt), (9.5pt, 3.2pt), (9pt, 2.6pt)) }
    let choice = choices.find(((size, padding)) => room(kept, size, 1, padding: padding) >= 0pt)
    if choice == none and split != none {
      fitted(kept.slice(0, split), head: head)
      pagebreak(weak: true)
      fitted(kept.slice(split + 1))
    } else {
      let (size, padding) = if choice == none { (10pt, 2.1pt) } else { choice }
      set-in(kept, size, 1, padding: padding)
    }
  } else {
    let choice = (..large, (10pt, 0.88), (9.5pt, 0.8), (9pt, 0.72)).find(choice => room(kept, ..choice) >= 0pt)
    if choice == none { set-in(kept, 10pt, 1) } else {
      set-in(kept, ..choice, gap: if is-letter { calc.min(0.8 * room(kept, ..choice) / calc.max(kept.len(), 1), 16pt) } else { 0pt })
    }
  }
}

#fitted(report.opening, head: masthead)
#for run in report.runs {
  if run.fitted { fitted(run.items) } else { for item in run.items { show-item(item) } }
}
#if report.inputs != none { plain-table(report.inputs, padding: 0.35em) }
