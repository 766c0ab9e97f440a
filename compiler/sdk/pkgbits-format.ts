// The numbers of gc's export data, internal/pkgbits, that all its versions share.

export const enum Section {
  String,
  Meta,
  PositionBase,
  Package,
  Name,
  Type,
  Object,
  ObjectExtension,
  ObjectDictionary,
  Body,
  Count,
}

export const enum ObjectKind {
  Type = 2,
  Func = 3,
}

export const privateRoot = 1;
