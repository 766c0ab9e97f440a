// The numbers of gc's export data, internal/pkgbits, and the versions that added to it.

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

/** The first version with each. */
export const exportVersions = { genericMethods: 4, standardLinkNames: 4, methodOrder: 5 };
