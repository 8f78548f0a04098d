type Rgb = number[];

/** WCAG asks 3 of a control's outline. Thin icons on a tint need some more. */
const MIN_OUTLINE_CONTRAST = 4;

function rgbOf(colour: string): Rgb {
  const digits = colour.length === 4 ? colour.replace(/\w/g, '$&$&') : colour;
  return [...Buffer.from(digits.slice(1), 'hex')];
}

function luminance(colour: string): number {
  const [red = 0, green = 0, blue = 0] = rgbOf(colour)
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(one: string, other: string): number {
  const ratio = (luminance(one) + 0.05) / (luminance(other) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** Black or white. On any colour, the better of the two has a contrast above 4.5. */
export const inkOn = (colour: string): string =>
  contrast(colour, '#fff') >= contrast(colour, '#000') ? '#fff' : '#000';

/** The accent, darkened or lightened just enough to be seen on a background. */
export function visibleOn(background: string, accent: string): string {
  const target = inkOn(background) === '#fff' ? 255 : 0;
  let colour = accent;
  while (contrast(colour, background) < MIN_OUTLINE_CONTRAST) {
    const moved = rgbOf(colour).map((value) => Math.round(value + (target - value) / 8));
    colour = `#${Buffer.from(moved).toString('hex')}`;
  }
  return colour;
}
