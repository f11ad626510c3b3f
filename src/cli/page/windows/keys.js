// X11's names for the keys.

/** @type {Record<string, [string, number]>} */
const SPECIAL = {
  Alt: ["Alt_L", 0xffe9], ArrowDown: ["Down", 0xff54], ArrowLeft: ["Left", 0xff51], ArrowRight: ["Right", 0xff53],
  ArrowUp: ["Up", 0xff52], Backspace: ["BackSpace", 0xff08], CapsLock: ["Caps_Lock", 0xffe5], Control: ["Control_L", 0xffe3],
  Delete: ["Delete", 0xffff], End: ["End", 0xff57], Enter: ["Return", 0xff0d], Escape: ["Escape", 0xff1b], Home: ["Home", 0xff50],
  Insert: ["Insert", 0xff63], Meta: ["Meta_L", 0xffe7], PageDown: ["Next", 0xff56], PageUp: ["Prior", 0xff55],
  Shift: ["Shift_L", 0xffe1], Tab: ["Tab", 0xff09],
};

const SIGNS = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";
const SIGN_NAMES = ("space exclam quotedbl numbersign dollar percent ampersand apostrophe parenleft parenright asterisk plus comma minus " +
  "period slash colon semicolon less equal greater question at bracketleft backslash bracketright asciicircum underscore grave " +
  "braceleft bar braceright asciitilde").split(" ");

/** @param {KeyboardEvent} event @returns {{name: string, number: number, character: string, isModifier: boolean}} */
export function keysym({ key, location }) {
  const [name, number] = SPECIAL[key] ?? [(key.length === 1 && SIGN_NAMES[SIGNS.indexOf(key)]) || key, key.codePointAt(0) ?? 0];
  const character = Array.from(key).length === 1 ? key : number >= 0xff08 && number <= 0xff1b ? String.fromCharCode(number & 0xff) : "";
  const isRight = location === KeyboardEvent.DOM_KEY_LOCATION_RIGHT;
  return { name: isRight ? name.replace("_L", "_R") : name, number, character, isModifier: /_L$|_Lock$/.test(name) };
}
