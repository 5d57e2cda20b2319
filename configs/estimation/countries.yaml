# The country lists of "Sovereign Debt Default and Climate Risk" (Table A.1), by ISO3 code, spelt as there.
ssa:
  AGO: Angola
  BEN: Benin
  BWA: Botswana
  BFA: Burkina Faso
  BDI: Burundi
  CPV: Cabo Verde
  CMR: Cameroon
  CAF: Central African Republic
  COM: Comoros
  COD: Congo, Dem. Rep.
  COG: Congo, Rep.
  CIV: Cote d'Ivoire
  SWZ: Eswatini
  ETH: Ethiopia
  GAB: Gabon
  GMB: Gambia, The
  GHA: Ghana
  GIN: Guinea
  GNB: Guinea-Bissau
  KEN: Kenya
  LSO: Lesotho
  LBR: Liberia
  MDG: Madagascar
  MWI: Malawi
  MLI: Mali
  MRT: Mauritania
  MUS: Mauritius
  MOZ: Mozambique
  NAM: Namibia
  NER: Niger
  NGA: Nigeria
  RWA: Rwanda
  SEN: Senegal
  SYC: Seychelles
  SLE: Sierra Leone
  ZAF: South Africa
  SDN: Sudan
  TZA: Tanzania
  TGO: Togo
  UGA: Uganda
  ZMB: Zambia
  ZWE: Zimbabwe
latam:
  ATG: Antigua and Barbuda
  ARG: Argentina
  BHS: Bahamas, The
  BRB: Barbados
  BLZ: Belize
  BOL: Bolivia
  BRA: Brazil
  CHL: Chile
  COL: Colombia
  CRI: Costa Rica
  DMA: Dominica
  DOM: Dominican Republic
  ECU: Ecuador
  SLV: El Salvador
  GRD: Grenada
  GTM: Guatemala
  GUY: Guyana
  HTI: Haiti
  HND: Honduras
  JAM: Jamaica
  MEX: Mexico
  NIC: Nicaragua
  PAN: Panama
  PRY: Paraguay
  PER: Peru
  LCA: St. Lucia
  SUR: Suriname
  TTO: Trinidad and Tobago
  URY: Uruguay
sa-apac:
  BGD: Bangladesh
  BTN: Bhutan
  KHM: Cambodia
  CHN: China
  FJI: Fiji
  IND: India
  IDN: Indonesia
  KIR: Kiribati
  LAO: Lao PDR
  MYS: Malaysia
  MDV: Maldives
  MHL: Marshall Islands
  FSM: Micronesia, Fed. Sts.
  MNG: Mongolia
  MMR: Myanmar
  NPL: Nepal
  PAK: Pakistan
  PLW: Palau
  PNG: Papua New Guinea
  PHL: Philippines
  WSM: Samoa
  SLB: Solomon Islands
  LKA: Sri Lanka
  THA: Thailand
  TLS: Timor-Leste
  TON: Tonga
  TUV: Tuvalu
  VUT: Vanuatu
  VNM: Viet Nam
