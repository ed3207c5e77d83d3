/** The prefixes of the queries. A bare name is in no namespace in every file that it is used on. */
export const NAMESPACES = {
  vim: 'urn:vim25',
  air: 'http://www.travelport.com/schema/air_v52_0',
  xsd: 'http://www.w3.org/2001/XMLSchema',
  psc: 'http://podlove.org/simple-chapters',
  tei: 'http://www.tei-c.org/ns/1.0',
  s: 'http://schemas.openxmlformats.org/spreadsheetml/2006/main',
};

/** By workload, questions that someone might ask of it. Each uses functions or reverse axes. */
export const QUERIES = {
  'small-soap': [
    'local-name(/*/*[local-name() = "Body"]/*[1])',
    'count(//*[not(*) and normalize-space()]/ancestor::*)',
  ],
  vsphere: [
    '//vim:optionDef[vim:optionType/vim:max > 1000]/vim:key',
    '//vim:summary[contains(., "memory")]/preceding-sibling::vim:label[1]',
    'count(//vim:key[starts-with(., "Net.")]/ancestor::*)',
  ],
  travelport: [
    'sum(//air:AirSegment[@Origin = "IEV" or @Origin = "KBP"]/@FlightTime)',
    '//air:BookingInfo[@CabinClass = "Economy"]/ancestor::air:AirPricePoint/@TotalPrice',
    '//air:AirSegment[@Key = //air:BookingInfo[contains("KLMQ", @BookingCode)]/@SegmentRef]/@FlightNumber',
  ],
  wsdl: [
    '//xsd:element[@name = "fullName"]/ancestor::xsd:complexType/@name',
    '//xsd:simpleType[count(.//xsd:enumeration) > 20]/@name',
    'count(//xsd:element[substring-after(@type, ":") = "boolean" and not(@minOccurs)])',
  ],
  osm: [
    '//tag[@k = "amenity" and @v = "cafe"]/../tag[@k = "name"]/@v',
    'count(/osm/node[@lat > 53.797 and @lon < -1.54])',
    '/osm/way[nd[1]/@ref = nd[last()]/@ref]/@id',
  ],
  cldr: [
    '//unitPattern[@count = "few" and contains(., "метр")]/parent::unit/@type',
    'string(//territory[@type = "JP"]/preceding-sibling::territory[1])',
    'count(//zone[starts-with(@type, "Europe/")][string-length(exemplarCity) > 8])',
  ],
  podcast: [
    '/rss/channel/item[position() <= 5]/title/text()',
    '//psc:chapter[contains(translate(@title, "INTRO", "intro"), "intro")]/ancestor::item/title',
  ],
  jats: [
    '//ref[.//year < 2000]//name[1]/surname',
    '//xref[@ref-type = "fig"]/ancestor::sec[1]/title',
    'normalize-space(//abstract[not(@abstract-type)]/p[1])',
  ],
  tei: [
    'count(//tei:sp[tei:speaker = preceding-sibling::tei:sp[2]/tei:speaker])',
    '//tei:placeName/ancestor::tei:sp/tei:speaker',
  ],
  ooxml: ['//s:c[s:f]/following-sibling::s:c[1]/ancestor::s:row/@r', 'count(//s:row[count(s:c) > 10]/s:c[last()])'],
};
