/** The versions of SOAP. The namespace of the envelope tells them apart. */
export type SoapVersion = '1.1' | '1.2';

export const ENVELOPE_NAMESPACES: Readonly<Record<SoapVersion, string>> = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

/** The version whose envelope has this namespace, if there is one. */
export function versionOf(uri: string): SoapVersion | undefined {
  if (uri === ENVELOPE_NAMESPACES['1.1']) return '1.1';
  return uri === ENVELOPE_NAMESPACES['1.2'] ? '1.2' : undefined;
}
