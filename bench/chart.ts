// Draws ratios as horizontal bars, with a line at 1.

import { writeFileSync } from "node:fs";

export interface Bar {
  readonly label: string;
  readonly ratio: number;
  /** Bars of one group have one colour. */
  readonly group: number;
}

const colours = ["#2b6cb0", "#c05621", "#2f855a"];
const [width, labelWidth, longestBar, top, rowHeight] = [680, 230, 390, 40, 18];

function text(x: number, y: number, anchor: string, content: string): string {
  const escaped = content.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x.toFixed(0)}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

export function drawChart(file: string, title: string, bars: readonly Bar[]): void {
  const scale = longestBar / Math.max(1, ...bars.map(({ ratio }) => ratio));
  const height = top + rowHeight * bars.length + 12;
  const rows = bars.flatMap(({ label, ratio, group }, index) => {
    const [y, length] = [top + rowHeight * index, ratio * scale];
    return [
      text(labelWidth - 8, y + 11, "end", label),
      `<rect x="${labelWidth}" y="${y}" width="${length.toFixed(0)}" height="14" fill="${colours[group % colours.length]}"/>`,
      text(labelWidth + Math.max(length, scale) + 6, y + 11, "start", ratio.toPrecision(ratio < 2 ? 3 : 2)),
    ];
  });
  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<title>${title}</title>`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    text(width / 2, 22, "middle", title),
    ...rows,
    `<path d="M${(labelWidth + scale).toFixed(0)} ${top - 6}V${height - 8}" stroke="black" stroke-dasharray="3 3"/>`,
    "</svg>",
  ];
  writeFileSync(file, `${lines.join("\n")}\n`);
}
